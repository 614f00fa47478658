import fc from 'fast-check';
import { expect, it } from 'vitest';
import { openRegistry, printJson, StemmaError } from '../../src/index.js';
import { stringify } from '../../src/json/plain.js';
import { histories } from '../support/generate.js';
import { parseSafely, patched } from '../support/patches.js';

const outputsOf = (registry) =>
  registry.engine.snapshot.entries.map(({ output }) => printJson(output));
const outcome = (promise) =>
  promise.catch((error) =>
    error instanceof StemmaError ? { refused: error.message } : Promise.reject(error),
  );

it('a dry run foretells the commit, and its patches turn the old outputs into the new', async () => {
  const operations = new Set();
  await fc.assert(
    fc.asyncProperty(histories(20), async (commits) => {
      const registry = await openRegistry({ db: ':memory:' });
      for (const changes of commits) {
        const [before, revision] = [outputsOf(registry), registry.revision];
        const dry = await outcome(registry.commit(changes, { dryRun: true }));
        expect([registry.revision, (await registry.engine.store.status(0)).head]).toEqual([
          revision,
          revision,
        ]);
        const real = await outcome(registry.commit(changes));
        expect([dry.refused, dry.changed]).toEqual([real.refused, real.changed]);
        expect(dry.impact?.map(({ id }) => id)).toEqual(real.changed);

        const after = outputsOf(registry);
        for (const { id, patch } of dry.impact ?? []) {
          expect(patched(before.get(id, '{}'), stringify(patch))).toEqual(
            parseSafely(after.get(id, '{}')),
          );
          if (before.has(id) && after.has(id)) expect(patch).not.toEqual([]);
          for (const { op } of patch) operations.add(op);
        }
      }
      await registry.close();
    }),
    { numRuns: 100 },
  );
  expect([...operations].sort()).toEqual(['add', 'move', 'remove', 'replace']);
});
