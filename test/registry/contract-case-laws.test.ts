import { Ajv2020 } from 'ajv/dist/2020.js';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { schemeNamed } from '../../src/core/model/schemes.js';
import { openRegistry } from '../../src/index.js';
import { fromPlain, toPlain } from '../../src/json/plain.js';
import { cased, chosen, EVERY_READER } from '../support/model-cases.js';
import { pick } from '../support/templated.js';

const KEYS = ['s', 't', 'u', 'v'];
const key = pick(...KEYS);
const scalar = pick('a', 'b', true);
const keys = fc.uniqueArray(key, { minLength: 1, maxLength: 2 });
const ofScalar = pick(
  { const: 'a' },
  { not: { const: true } },
  { type: 'string' },
  { enum: ['b', true] },
);

const { rule } = fc.letrec((tie) => {
  const inner = tie('rule');
  const two = fc.tuple(inner, inner);
  return {
    rule: fc.oneof(
      { maxDepth: 2 },
      fc.tuple(key, ofScalar).map(([name, each]) => ({ properties: { [name]: each } })),
      keys.map((required) => ({ required })),
      fc.tuple(key, keys).map(([name, needs]) => ({ dependentRequired: { [name]: needs } })),
      fc.tuple(key, inner).map(([name, each]) => ({ dependentSchemas: { [name]: each } })),
      ofScalar.map((each) => ({ patternProperties: { '^[uv]$': each } })),
      pick({ minProperties: 4 }, { maxProperties: 4 }, { propertyNames: { not: { const: 'v' } } }),
      pick({ uniqueItems: true }, { contains: { const: 'a' } }, { items: { type: 'string' } }).map(
        (each) => ({ properties: { l: each } }),
      ),
      pick({ $ref: '#/$defs/both' }, { properties: { l: { not: { const: ['a', 'b'] } } } }),
      inner.map((each) => ({ not: each })),
      two.map((anyOf) => ({ anyOf })),
      two.map((oneOf) => ({ oneOf })),
      two.map((allOf) => ({ allOf })),
      two.map(([condition, rest]) => ({ if: condition, then: rest })),
      two.map((anyOf) => ({
        anyOf,
        properties: { l: true, s: true, t: true },
        unevaluatedProperties: { type: 'string' },
      })),
    ),
  };
});
const $defs = { both: { not: { required: ['u', 'v'] } } };

const valueAt = (name) => (name < 'u' ? cased(scalar, 'needed', true) : cased(scalar));
const document = fc
  .tuple(...KEYS.map(valueAt))
  .map(
    (values) =>
      new Map([...KEYS.map((name, n) => [name, values[n]]), ['l', ['${{ s }}', '${{ t }}']]]),
  );
const edit = key.chain((name) => fc.tuple(pick(name), valueAt(name)));

function outputFor(content, asker) {
  const output = toPlain(chosen(content, asker));
  return { ...output, l: [output.s, output.t] };
}

it('refuses exactly what breaks a contract for some reader, and names one', async () => {
  const registry = await openRegistry({ db: ':memory:' });
  onTestFinished(() => registry.close());
  await registry.commit([{ op: 'settings', expressions: true, attributes: { country: 'text' } }]);
  const ajv = new Ajv2020({ strict: false });
  const seen = { accepted: 0, refused: 0, forSomeOnly: 0, editsRefused: 0 };
  let count = 0;

  await fc.assert(
    fc.asyncProperty(
      rule,
      document,
      fc.array(edit, { maxLength: 4 }),
      async (rules, first, edits) => {
        const platform = `p${count++}`;
        const schema = { ...rules, $defs };
        const meets = ajv.compile(schema);
        async function isAccepted(content, saving) {
          const breaking = EVERY_READER.filter((asker) => !meets(outputFor(content, asker)));
          const error = await saving.then(
            () => undefined,
            (thrown) => thrown,
          );
          expect(error?.code).toBe(breaking.length > 0 ? 'contract_violation' : undefined);
          seen[error ? 'refused' : 'accepted']++;
          if (!error) return true;
          if (breaking.length < EVERY_READER.length) seen.forSomeOnly++;
          const { reader, bucket, ...context } = error.details.context ?? {};
          const asker = { reader, bucket, context: { version: '1.0.0', ...context } };
          expect(meets(outputFor(content, asker))).toBe(false);
          return false;
        }

        await registry.put(`${platform}/1.0.0`, first);
        const binding = registry.putContract(platform, { platform, schema: fromPlain(schema) });
        if (!(await isAccepted(first, binding))) return;
        let content = first;
        for (const member of edits) {
          const next = new Map([...content, member]);
          if (await isAccepted(next, registry.put(`${platform}/1.0.0`, next))) content = next;
          else seen.editsRefused++;
        }
      },
    ),
    { numRuns: Number(process.env.FUZZ_RUNS ?? 500), endOnFailure: true },
  );
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(40);
});

const VERSIONS = {
  semver: [
    '0.0.0-0',
    '1.0.0-a',
    '1.0.0-a.0',
    '1.0.0-b',
    '1.0.0',
    '1.0.1-0',
    '1.0.1',
    '1.1.0',
    '2.0.0-0',
    '2.0.0',
  ],
  kong: [
    '1.0.0-a',
    '1.0.0-b',
    '1.0.0',
    '1.0.0.1-0',
    '1.0.0.1',
    '1.0.0.2',
    '1.0.1',
    '1.1.0',
    '2.0.0',
  ],
  perl: ['0', '0.5', '1', '1.0001', '1.001', 'v1.1.1', '1.5', '2'],
};

it.for(Object.keys(VERSIONS))(
  'samples each way in which %s versions can meet some ranges',
  (name) => {
    const scheme = schemeNamed(name);
    const bound = fc.tuple(pick('<', '<=', '>', '>='), pick(...VERSIONS[name].slice(1)));
    const range = bound.map((parts) => scheme.parseRuleRange(parts.join('')));
    fc.assert(
      fc.property(fc.array(range, { minLength: 1, maxLength: 4 }), (ranges) => {
        const wayOf = (text) =>
          ranges.map((each) => each.contains(scheme.parseAppVersion(text))).join();
        const sampled = ranges.flatMap((each) => scheme.samplesAround(each)).map(wayOf);
        expect(sampled).toEqual(expect.arrayContaining(VERSIONS[name].map(wayOf)));
      }),
      { numRuns: 300 },
    );
  },
);
