import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { openRegistry, restoreBackup, StemmaError } from '../../src/index.js';
import { stringify } from '../../src/json/plain.js';
import { histories, PLATFORMS, VERSIONS } from '../support/generate.js';
import { scratch } from '../support/scratch.js';
import { postgres, STORES, sqlite } from '../support/stores.js';

const IDS = PLATFORMS.flatMap((platform) => VERSIONS.map((version) => `${platform}/${version}`));
const REFERENCES = ['a', 'b/^1.0.0', 'c/1.0.0', 'c/1.1.0', 'd', 'd/2.0.0-rc.1'];

async function attempt(work) {
  try {
    return stringify(await work());
  } catch (error) {
    if (error instanceof StemmaError) return error.message;
    throw error;
  }
}

const platform = fc.constantFrom(...PLATFORMS);
const aside = fc.oneof(
  fc.constant(async () => ({})),
  fc.tuple(platform, fc.constantFrom('>=1.1.0', '1.0.0', '*')).map(
    ([name, range]) =>
      (registry) =>
        registry.putRecall('r', { platform: name, affected_versions: [range], reason: '' }),
  ),
  fc.constant((registry) => registry.deleteRecall('r')),
  platform.map((name) => (registry) => registry.delete(name)),
  fc.nat(3).map((back) => (registry) => registry.revert(registry.revision - back)),
);

it.each([
  { from: sqlite, to: sqlite, numRuns: 30 },
  { from: sqlite, to: postgres, numRuns: 3 },
  { from: postgres, to: sqlite, numRuns: 3 },
])(
  'a read at each revision equals what $from.name served then, also once restored to $to.name',
  async ({ from, to, numRuns }) => {
    const dir = scratch();
    await fc.assert(
      fc.asyncProperty(histories(12), fc.infiniteStream(aside), async (commits, asides) => {
        const registry = await openRegistry({ db: await from.locate() });
        const served = [];
        const states = [];
        const note = async () => {
          const { revision, entries } = registry.engine.snapshot;
          states[revision] = IDS.map((id) =>
            stringify([
              entries.get(id)?.document.published ?? null,
              entries.get(id)?.document.content ?? null,
              entries.get(id)?.output ?? null,
            ]),
          );
          served[revision] = await Promise.all(
            REFERENCES.map((each) => attempt(() => registry.read(each))),
          );
        };
        await note();
        for (const changes of commits) {
          await attempt(() => registry.commit(changes));
          await note();
          await attempt(() => asides.next().value(registry));
          await note();
        }

        const [file, db] = [join(dir, 'backup'), await to.locate()];
        await writeFile(file, registry.backup());
        await restoreBackup({ file, db });
        const restored = await openRegistry({ db });
        expect(await restored.commits()).toEqual(await registry.commits());

        for (const store of [registry, restored]) {
          for (const [revision, answers] of served.entries()) {
            const reads = REFERENCES.map((each) => attempt(() => store.readAt(revision, each)));
            expect(await Promise.all(reads)).toEqual(answers);
          }
          for (const [index, id] of IDS.entries()) {
            const changedAt = [...states.keys()].filter(
              (at) => at > 0 && states[at][index] !== states[at - 1][index],
            );
            if (changedAt.length === 0) continue;
            expect((await store.history(id)).map(({ revision }) => revision)).toEqual(
              changedAt.reverse(),
            );
          }
          await store.close();
        }
      }),
      { numRuns },
    );
  },
);

it.each(STORES)(
  '$name pages through a history that is partly shared with many',
  async ({ locate }) => {
    const registry = await openRegistry({ db: await locate() });
    await registry.put('base/1.0.0', {});
    const child = (n) => ({
      op: 'put',
      platform: `p${n}`,
      version: '1.0.0',
      content: { '@extends': 'base' },
    });
    const expected = [
      (await registry.commit(Array.from({ length: 120 }, (_, n) => child(n)))).revision,
    ];
    for (let round = 1; round <= 9; round++) {
      if (round % 3 === 0) await registry.commit([child(200 + round)]);
      expected.unshift((await registry.put('base/1.0.0', { round })).revision);
      if (round % 2 === 0)
        expected.unshift(
          (await registry.put('p7/1.0.0', { '@extends': 'base', own: round })).revision,
        );
    }

    const paged = [];
    for (let page = await registry.history('p7/1.0.0', { limit: 2 }); page.length > 0; ) {
      paged.push(...page.map(({ revision }) => revision));
      page = await registry.history('p7/1.0.0', { limit: 2, before: paged.at(-1) });
    }
    expect(paged).toEqual(expected);
    await registry.close();
  },
);
