import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { THIS_BUILD } from '../support/processes.js';
import { scratch } from '../support/scratch.js';
import { breaks, withoutChance } from './support/compare.js';
import { describeReleases, importFrom } from './support/released.js';
import { EXACT } from './support/rich-store.js';

describeReleases((release) => {
  it('a program that uses the registry gets the same results', async () => {
    const { build, format } = release;
    expect(breaks(await program(build, format), await program(THIS_BUILD, format))).toEqual([]);
  });
});

/** Calls each method with its options, as a name alone does not show that those still work. */
async function program(build, format) {
  const stemma = await importFrom(build, 'stemma');
  const registry = await stemma.openRegistry({ db: ':memory:' });
  onTestFinished(() => registry.close());
  const by = { message: 'Why', author: 'Who' };
  const match = 'floor';
  const recall = { platform: 'core', affected_versions: ['1.1.0'], reason: 'Slow' };
  const dir = scratch();
  const file = join(dir, 'stemma.backup');

  const results = {};
  for (const [index, [method, ...args]] of [
    ['put', 'core/1.0.0', stemma.parseJson(EXACT), by],
    [
      'commit',
      [{ op: 'put', platform: 'ios', version: '2.0.0', content: { '@extends': 'core' } }],
      by,
    ],
    ['put', 'core/1.1.0', { n: 1 }, { dryRun: true }],
    ['put', 'core/1.1.0', { n: 1 }, { baseRevision: 2 }],
    ['putContract', 'sane', { platform: 'ios', range: '^2', schema: { type: 'object' } }, by],
    ['putRecall', 'slow', recall, by],
    ['list'],
    ['get', 'ios/2.3.7', { match }],
    ['read', 'ios/2.3.7', { match }],
    ['readAt', 3, 'ios/2.3.7', { match }],
    ['explain', 'ios', { at: 3 }],
    ['diff', 'core/1.0.0', 'ios@3', { of: 'content' }],
    ['dependents', 'core'],
    ['graph'],
    ['contracts'],
    ['recalls'],
    ['deleteRecall', 'slow', by],
    ['deleteContract', 'sane', by],
    ['revert', 3, by],
    ['delete', 'ios', by],
    ['history', 'ios/2.0.0', { before: 9, limit: 2 }],
    ['commits', { before: 10, limit: 8 }],
    ...(format >= 2 ? callsOfFormat2(registry, by) : []),
  ].entries()) {
    const given = await Promise.all(args.map((arg) => (typeof arg === 'function' ? arg() : arg)));
    const result = await registry[method](...given);
    results[`${index}: ${method}`] = method === 'get' ? { output: result } : result;
  }

  const stale = await registry.put('core/1.0.0', {}, { baseRevision: 0 }).catch((error) => error);
  expect(stale).toBeInstanceOf(stemma.StemmaError);
  results.refusal = { code: stale.code, details: stale.details };
  await writeFile(file, registry.backup());
  results.restored = await stemma.restoreBackup({ file, db: join(dir, 'restored.db') });

  const isExact = (value) =>
    value instanceof stemma.JsonNumber || (value?.get && Symbol.iterator in value);
  const text = JSON.stringify(results, (_, value) =>
    isExact(value) ? stemma.printJson(value) : value,
  );
  return JSON.parse(withoutChance(text));
}

/** A function stands for an argument that is known only when its turn comes. */
function callsOfFormat2(registry, by) {
  const overlay = { op: 'overlay', platform: 'core', environment: 'prod' };
  const stages = [{ environments: ['eu'], readers: ['qa'], holdSeconds: 3600 }];
  return [
    ['putEnvironment', 'prod', {}, by],
    ['putEnvironment', 'eu', { parent: 'prod' }, by],
    ['commit', [{ ...overlay, source: 'n: 1 # Why\n', format: 'yaml' }], { origin: 'push' }],
    ['patch', 'core@prod', { n: 2 }, by],
    ['patch', 'core@prod', [{ op: 'add', path: '/m', value: 1 }], { strict: true }],
    ['overlay', 'core@prod'],
    ['source', 'core@prod/overlay', { at: 12 }],
    ['putLock', 'shipped', { platform: 'core', range: '1.0.0' }, by],
    ['putGrant', 'team', { claims: { groups: 'dev' }, read: ['co*'] }, by],
    ['putPolicy', 'prod', { platforms: '*', environments: ['prod'], approvals: 1 }, by],
    ['put', 'core@eu', { eu: true }, { override: 'Outage' }],
    ['propose', 'next', [{ ...overlay, content: { n: 3 } }], { ...by, stages, abortAfter: 2 }],
    ['readProposed', 'next', 'core@eu'],
    ['approve', 'next', async () => (await registry.proposal('next')).digest, { author: 'Bo' }],
    ['advance', 'next', 0, by],
    ['get', 'core@eu', { reader: 'qa' }],
    ['proposal', 'next'],
    ['advance', 'next', 1, by],
    ['propose', 'bare', [{ ...overlay, content: null }], by],
    ['proposals', 'open'],
    ['abort', 'bare', by],
    ...['proposals', 'environments', 'locks', 'grants', 'policies'].map((method) => [method]),
    ['deletePolicy', 'prod', by],
    ['deleteGrant', 'team', by],
    ['deleteLock', 'shipped', by],
    ['delete', 'core@eu', by],
    ['deleteEnvironment', 'eu', by],
    ['forget', { upTo: 20, id: 'core@prod' }, by],
  ];
}
