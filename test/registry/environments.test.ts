import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { openRegistry, printJson, restoreBackup } from '../../src/index.js';
import { modelResult, modelViews, overlaidHistories, seenIn } from '../support/environments.js';
import { ModelRefusal, modelApply } from '../support/model.js';
import { scratch } from '../support/scratch.js';
import { postgres, sqlite } from '../support/stores.js';
import { eventually } from '../support/watch.js';

async function open(db) {
  const registry = await openRegistry({ db });
  onTestFinished(() => registry.close());
  return registry;
}

function* outputsIn(views) {
  for (const [name, { outputs }] of views)
    for (const [id, text] of outputs) yield [seenIn(name, id), text];
}

/** Commits what the model accepts, and gives what it expects at each revision. */
async function play(registry, commits) {
  let state = new Map();
  const steps = [{ views: modelViews(state) }];
  for (const changes of commits) {
    let [next, views] = [];
    try {
      next = modelApply(state, changes);
      views = modelViews(next);
    } catch (error) {
      if (error instanceof ModelRefusal) continue;
      throw error;
    }
    const { differing, ...expected } = modelResult(steps.at(-1).views, views);
    expect(await registry.commit(changes)).toMatchObject(expected);
    const wrote = (id) =>
      printJson(state.get(id) ?? state.has(id)) !== printJson(next.get(id) ?? next.has(id));
    if (registry.revision === steps.length)
      steps.push({
        views,
        differing,
        written: [...new Set([...state.keys(), ...next.keys()])].filter(wrote),
      });
    state = next;
  }
  return steps;
}

async function expectWhole(registry, steps) {
  const { views } = steps.at(-1);
  for (const [id, text] of outputsIn(views))
    expect(printJson(registry.read(id).output), id).toBe(text);
  for (const id of views.get('').outputs.keys()) {
    const revisions = steps.flatMap(({ differing, written }, revision) =>
      differing?.get('prod-eu').includes(id) || written?.includes(id) ? [revision] : [],
    );
    const history = await registry.history(seenIn('prod-eu', id), { limit: 4 });
    expect(
      history.map(({ revision }) => revision),
      id,
    ).toEqual(revisions.reverse().slice(0, 4));
  }
}

const HISTORIES = fc
  .sample(overlaidHistories(30), { numRuns: 20, seed: 14 })
  .filter(({ length }) => length > 15);

it.each(HISTORIES.slice(0, 6).map((commits, n) => [n, commits]))(
  'history %i is the same after a restart, in the past, and from a backup',
  async (_, commits) => {
    const db = await sqlite.locate();
    const first = await openRegistry({ db });
    const steps = await play(first, commits);
    const file = join(scratch(), 'backup');
    await writeFile(file, first.backup());
    await first.close();

    const second = await open(db);
    await expectWhole(second, steps);
    for (const [revision, { views }] of steps.entries()) {
      for (const [id, text] of outputsIn(views))
        expect(printJson((await second.readAt(revision, id)).output), `${id}@${revision}`).toBe(
          text,
        );
    }
    const copy = await sqlite.locate();
    await restoreBackup({ file, db: copy });
    await expectWhole(await open(copy), steps);
  },
);

it('a second server on PostgreSQL follows', async () => {
  const db = await postgres.locate();
  const [writer, follower] = [await open(db), await open(db)];
  const steps = await play(writer, HISTORIES[6]);
  await eventually(() => follower.revision).toBe(writer.revision);
  await expectWhole(follower, steps);
});

async function shop() {
  const registry = await open(':memory:');
  await registry.putEnvironment('prod');
  await registry.putEnvironment('prod-eu', { parent: 'prod' });
  await registry.putEnvironment('dev');
  await registry.put('core/1.0.0', { host: 'local', debug: true, hosts: ['a'] });
  await registry.put('core/1.1.0', { '@extends': 'core/1.0.0' });
  await registry.put('app/1.0.0', { '@extends': 'core/^1' });
  await registry.put('core@prod', { host: 'p', hosts: [{ '@extends': '...' }, 'p'] });
  return registry;
}

it('applies an overlay once, and explains it', async () => {
  const registry = await shop();
  expect(registry.get('app@prod-eu')).toEqual({ host: 'p', debug: true, hosts: ['a', 'p'] });
  expect(await registry.explain('app@prod-eu')).toMatchObject({
    id: 'app@prod-eu/1.0.0',
    values: [
      { source: 'core@prod', overrides: ['core/1.0.0'] },
      { source: 'core/1.0.0' },
      { items: ['core/1.0.0', 'core@prod'] },
    ],
  });
  expect(await registry.diff('app@dev', 'app@prod@6')).toEqual([]);
  await registry.put('keys/1.0.0', {});
  await registry.put('app@prod', { '@extends': 'keys' });
  expect([registry.dependents('keys'), registry.dependents('keys@prod-eu')]).toEqual([
    [],
    [{ id: 'app@prod-eu/1.0.0', direct: true }],
  ]);
  await expect(registry.delete('keys')).rejects.toMatchObject({
    details: { dependents: ['app@prod'] },
  });
});

it('holds a contract in the environments that it binds, and in no other', async () => {
  const registry = await shop();
  const breach = (id) => ({ code: 'contract_violation', details: { id } });
  await registry.putContract('text', {
    platform: 'app',
    schema: { properties: { host: { type: 'string' } } },
  });
  await expect(registry.put('core@dev', { host: 1 })).rejects.toMatchObject(
    breach('app@dev/1.0.0'),
  );

  const quiet = {
    platform: 'app',
    environments: ['prod'],
    schema: { properties: { debug: { const: false } } },
  };
  await expect(registry.putContract('quiet', quiet)).rejects.toMatchObject(
    breach('app@prod/1.0.0'),
  );
  await registry.put('core@prod', { debug: false });
  await registry.putContract('quiet', quiet);
  await expect(registry.delete('core@prod')).rejects.toMatchObject(breach('app@prod/1.0.0'));
  await expect(registry.put('app@prod-eu', { debug: true })).rejects.toMatchObject(
    breach('app@prod-eu/1.0.0'),
  );
  await expect(registry.put('app/2.0.0', { debug: true })).rejects.toMatchObject(
    breach('app@prod/2.0.0'),
  );
  await registry.put('app@dev', { debug: 1 });
  await expect(registry.putEnvironment('dev', { parent: 'prod' })).rejects.toMatchObject(
    breach('app@dev/1.0.0'),
  );

  await registry.put('app/2.0.0', { debug: false });
  await expect(registry.put('app/2.0.0', { debug: true })).rejects.toMatchObject(
    breach('app@prod/2.0.0'),
  );
  await expect(
    registry.putContract('typo', { ...quiet, environments: ['prd'] }),
  ).rejects.toMatchObject({ code: 'not_found' });
  await expect(registry.deleteEnvironment('prod')).rejects.toMatchObject({
    details: { dependents: ['core@prod', 'environment prod-eu', 'contract quiet'] },
  });
});

it('deletes overlays with their platform, and brings them back with a revert', async () => {
  const registry = await shop();
  const removed = await registry.deleteEnvironment('prod-eu');
  expect(removed).toMatchObject({ changedCount: 3, reached: ['prod-eu'] });
  await registry.delete('app');
  const { revision } = await registry.delete('core');
  expect(registry.environments()).toEqual([
    { name: 'dev', overlays: [] },
    { name: 'prod', overlays: [] },
  ]);
  await registry.revert(revision);
  await registry.revert(removed.revision);
  expect(registry.get('core@prod-eu').host).toBe('p');
  expect(await registry.history('core@prod/overlay')).toHaveLength(3);
});

it.each([
  ['core@prod', { '@extends': 'core/1.0.0' }, 'invalid_directive'],
  ['app/2.0.0', { '@extends': 'core@prod' }, 'invalid_directive'],
  ['core@prod', { '@extends': 'app' }, 'circular_dependency'],
  ['core@prd', {}, 'not_found'],
  ['core@prod', null, 'not_an_object'],
  ['absent@prod', {}, 'not_found'],
  ['core@prod/1.0.0', {}, 'invalid_request'],
])('refuses %s as %j', async (id, content, code) => {
  await expect((await shop()).put(id, content)).rejects.toMatchObject({ code });
});

it('warns of a slip in an overlay, and has at most 64 environments', async () => {
  const registry = await shop();
  expect((await registry.put('app@dev', { Host: 'd' })).warnings).toMatchObject([
    { code: 'near_miss_key', id: 'app@dev' },
  ]);
  await registry.commit(
    Array.from({ length: 61 }, (_, n) => ({ op: 'environment', name: `e${n}` })),
  );
  await expect(registry.putEnvironment('more')).rejects.toThrow('at most 64');
});
