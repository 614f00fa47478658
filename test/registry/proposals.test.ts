import fc from 'fast-check';
import { expect, it } from 'vitest';
import { openRegistry } from '../../src/index.js';

const PLATFORMS = ['a', 'b', 'c', 'd', 'e', 'f'];
const VERSIONS = ['1.0.0', '1.1.0', '2.0.0'];
const platform = fc.constantFrom(...PLATFORMS);
const version = fc.constantFrom(...VERSIONS);
const reference = fc
  .tuple(platform, fc.constantFrom('', '/^1', '/1.0.0'))
  .map((parts) => parts.join(''));
const content = fc.record(
  { '@extends': fc.array(reference, { maxLength: 1 }), x: fc.nat(2), y: fc.nat(2) },
  { requiredKeys: [], noNullPrototype: true },
);
const change = fc.oneof(
  { weight: 6, arbitrary: fc.record({ op: fc.constant('put'), platform, version, content }) },
  {
    weight: 2,
    arbitrary: fc.record({
      op: fc.constant('overlay'),
      platform,
      environment: fc.constant('prod'),
      content,
    }),
  },
  { weight: 1, arbitrary: fc.record({ op: fc.constant('delete'), platform, version }) },
);
const event = fc.oneof(
  { weight: 6, arbitrary: change },
  { weight: 1, arbitrary: fc.record({ op: fc.constant('recall'), platform, version }) },
);

const refusable = (work) =>
  work.then(
    () => true,
    (error) => (error.name === 'StemmaError' ? false : Promise.reject(error)),
  );

function play(registry, { op, ...rest }) {
  if (op !== 'recall') return refusable(registry.commit([{ op, ...rest }]));
  return refusable(
    registry.putRecall('r', {
      platform: rest.platform,
      affected_versions: [rest.version],
      reason: '',
    }),
  );
}

function allReads(registry, reader) {
  const references = PLATFORMS.flatMap((name) =>
    ['', '@prod'].flatMap((at) =>
      ['latest', '^1', ...VERSIONS].map((each) => `${name}${at}/${each}`),
    ),
  );
  return references.map((each) => {
    try {
      return `${each} ${registry.read(each, { reader }).id} ${JSON.stringify(registry.get(each, { reader }))}`;
    } catch (error) {
      return `${each} ${error.code}`;
    }
  });
}

it('a covered reader gets what landing now would give, whatever is committed beside the rollout', async () => {
  const seen = { kept: 0, rebuilt: 0 };
  await fc.assert(
    fc.asyncProperty(
      fc.array(change, { maxLength: 6 }),
      change,
      fc.array(event, { minLength: 4, maxLength: 10 }),
      async (start, proposed, events) => {
        const [rolling, landed] = await Promise.all(
          [0, 1].map(() => openRegistry({ db: ':memory:' })),
        );
        try {
          for (const registry of [rolling, landed]) {
            await registry.putEnvironment('prod');
            await registry.commit(
              PLATFORMS.map((name) => ({
                op: 'put',
                platform: name,
                version: '1.0.0',
                content: {},
              })),
            );
            for (const each of start) await play(registry, each);
          }
          if (
            !(await refusable(
              rolling
                .propose('p', [proposed], { stages: [{}] })
                .then(() => rolling.advance('p', 0)),
            ))
          )
            return;

          for (const each of events) {
            const [before] = rolling.engine.candidates.rolling;
            if (!(await play(rolling, each))) continue;
            const [after] = rolling.engine.candidates.rolling;
            if (!after) return;
            seen[after.outline === before.outline ? 'kept' : 'rebuilt']++;
            await play(landed, each);
            expect(allReads(rolling)).toEqual(allReads(landed));
            const { revision } = await landed.commit([proposed]);
            expect(allReads(rolling, 'anyone')).toEqual(allReads(landed));
            await landed.revert(revision);
          }
        } finally {
          await Promise.all([rolling.close(), landed.close()]);
        }
      },
    ),
    { numRuns: Number(process.env.FUZZ_RUNS ?? 120) },
  );
  expect(Math.min(seen.kept, seen.rebuilt)).toBeGreaterThan(40);
});
