import { Ajv2020 } from 'ajv/dist/2020.js';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { openRegistry } from '../../src/index.js';
import { edited, edits, families, putsOf } from '../support/edits.js';
import { modelApply, modelOutputs } from '../support/model.js';

const key = fc.constantFrom('x', 'y', 'z');
const leaf = fc.constantFrom(
  { not: { const: 'b' } },
  { maximum: 3 },
  { maxProperties: 2 },
  { type: ['object', 'string', 'array', 'number'] },
  { anyOf: [{ required: ['x'] }, { required: ['y'] }] },
  true,
);

function schemas(depth, more = []) {
  if (depth === 0) return leaf;
  const inner = fc.oneof(schemas(depth - 1, more), schemas(depth - 1, more), leaf, ...more);
  const keywords = {
    properties: fc.dictionary(key, inner, { maxKeys: 2, noNullPrototype: true }),
    required: fc.uniqueArray(key, { maxLength: 1 }),
    additionalProperties: fc.oneof(inner, inner, inner, fc.constant(false)),
    allOf: fc.tuple(inner),
  };
  return fc.record(keywords, { requiredKeys: ['properties'], noNullPrototype: true });
}

it('checking only what changed refuses exactly what checking whole outputs would', async () => {
  const ajv = new Ajv2020({ strict: false });
  const seen = { refused: 0, allowed: 0 };
  const contracts = fc.tuple(schemas(2, [fc.constant({ $ref: '#/$defs/a~1 b' })]), schemas(1));
  const rounds = fc.array(fc.tuple(fc.nat(1), edits), { minLength: 12, maxLength: 12 });
  await fc.assert(
    fc.asyncProperty(families(4), contracts, rounds, async (start, [main, shared], steps) => {
      const schema = { ...main, $defs: { 'a/ b': shared } };
      const validate = ajv.compile(schema);
      const bound = [0, 1, 2, 3].filter((n) => holds(start, [n]));
      function holds(documents, among) {
        const outputs = modelOutputs(modelApply(new Map(), putsOf(documents.entries())));
        return among.every((n) => validate(JSON.parse(outputs.get(`p${n}/1.0.0`))));
      }
      if (bound.length === 0) return;

      const registry = await openRegistry({ db: ':memory:' });
      await registry.commit(putsOf(start.entries()));
      for (const n of bound) await registry.putContract(`c${n}`, { platform: `p${n}`, schema });
      let documents = start;
      for (const [n, edit] of steps) {
        const next = documents.with(n, edited(documents[n], edit));
        const code = await registry.commit(putsOf([[n, next[n]]])).then(
          () => undefined,
          (error) => error.code,
        );
        expect(code).toBe(holds(next, bound) ? undefined : 'contract_violation');
        seen[code ? 'refused' : 'allowed']++;
        if (!code) documents = next;
      }
      await registry.close();
    }),
    { numRuns: Number(process.env.FUZZ_RUNS ?? 120) },
  );
  expect(Math.min(seen.refused, seen.allowed)).toBeGreaterThan(50);
});
