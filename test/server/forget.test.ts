import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { restoreBackup } from '../../src/index.js';
import { serve } from '../support/http.js';
import { sql } from '../support/postgres.js';
import { stemma } from '../support/processes.js';
import { put, withProposals } from '../support/proposals.js';
import { serveWithLaggard } from '../support/rewinding.js';
import { scratch } from '../support/scratch.js';
import { STORES, sqlite } from '../support/stores.js';
import { eventually } from '../support/watch.js';

const filesOf = (db) =>
  Buffer.concat(readdirSync(dirname(db)).map((name) => readFileSync(join(dirname(db), name))));
const forget = (api, body) => api.post('/api/-/forget', body);
const READS = [
  '-/commits',
  '-/commits/5',
  '-/export?environments=true',
  'core/1.0.0/history',
  'heir7@prod/1.0.0/history',
  '-/proposals/copy',
  ...[3, 4, 5, 8].flatMap((at) => [
    `heir7/latest/output?at=${at}`,
    `core/1.0.0/source?at=${at}`,
    `other/latest/output?at=${at}`,
  ]),
];

describe.each(STORES)('on $name', (store) => {
  async function leaked() {
    const db = await store.locate();
    const api = withProposals(
      await serve({ 'other/1.0.0': { n: 'old' } }, { db, adminToken: 'key' }),
    );
    const heirs = Array.from({ length: 40 }, (_, n) =>
      put(`heir${n}/1.0.0`, { '@extends': 'core' }),
    );
    await api.registry.commit([
      { op: 'environment', name: 'prod' },
      put('core/1.0.0', {}),
      ...heirs,
    ]);
    await api.registry.put('core@prod', { p: 1 });
    await api.put(
      '/api/core/1.0.0/source',
      `{"password": "hunter2", "pad": "${'hunter2 '.repeat(2000)}"} // hunter2`,
    );
    await api.propose('copy', [put('core/1.0.0', { password: 'hunter2', more: 1 })]);
    await api.put('/api/other/1.0.0', { n: 'new' });
    // As a source, since a plain save would keep the comment.
    await api.put('/api/core/1.0.0/source', '{"password": null}');
    return { api, db };
  }

  it('drops the values of one document from the store and its backups, and keeps who changed what', async () => {
    const { api, db } = await leaked();
    const history = (await api.get('/api/heir7/1.0.0/history')).body;
    expect((await forget(api, { upTo: 7, id: 'core/1.0.0' })).body).toEqual({
      ok: true,
      revision: 8,
      // The proposal was merged with the last save, so its first copy is an old value too.
      forgotten: 4,
      proposals: ['copy'],
    });
    await api.abort('copy');
    expect((await forget(api, { upTo: 7, id: 'core/1.0.0' })).body).toMatchObject({
      revision: 10,
      forgotten: 1,
      proposals: [],
    });
    expect((await forget(api, { upTo: 7, id: 'core/1.0.0' })).body).toMatchObject({
      revision: 10,
      forgotten: 0,
    });

    const backup = await text(api.registry.backup());
    const stored =
      store === sqlite ? filesOf(db) : JSON.stringify(await sql(db, 'SELECT * FROM stemma_writes'));
    expect([
      backup.includes('hunter2'),
      stored.includes('hunter2'),
      stored.includes('password'),
    ]).toEqual([false, false, true]);
    const needing = [
      'core/1.0.0?at=4',
      'heir7@prod/latest/output?at=4',
      'core/1.0.0/source?at=4',
      '-/export?at=4',
      '-/diff?from=core@4&to=core',
    ];
    for (const path of needing)
      expect((await api.get(`/api/${path}`)).body.code, path).toBe('forgotten');
    for (const revision of [7, 8])
      expect((await api.post(`/api/-/commits/${revision}/revert`)).status).toBe(410);
    expect((await api.get('/api/other/latest/output?at=4')).body).toEqual({ n: 'old' });
    expect((await api.get('/api/heir7/1.0.0/history')).body).toEqual(history);
    expect(await api.show('copy')).toMatchObject({ forgotten: true, changes: [] });

    await api.put('/api/core/1.0.0', { later: true });
    const { token } = (
      await api.post('/api/-/tokens', { name: 'team', read: '*', environments: '*' })
    ).body;
    const [file, copy] = [join(scratch(), 'backup'), await store.locate()];
    writeFileSync(file, await text(api.registry.backup()));
    await restoreBackup({ file, db: copy });
    const restored = await serve({}, { db: copy });
    const answers = (server) =>
      Promise.all(READS.map(async (path) => (await server.as(token).get(`/api/${path}`)).text));
    expect(await answers(restored)).toEqual(await answers(api));
    expect(await text(restored.registry.backup())).toBe(readFileSync(file, 'utf8'));
  });

  it('keeps what was still current at that revision, and uses the space of the rest again', async () => {
    const db = await store.locate();
    const { registry } = await serve({}, { db });
    const size = async () =>
      store === sqlite
        ? filesOf(db).length
        : Number((await sql(db, "SELECT pg_total_relation_size('stemma_writes') AS n"))[0].n);
    const noise = (n) =>
      Array.from({ length: 1000 }, (_, k) =>
        Math.sin(n * 1000 + k)
          .toString(36)
          .slice(3),
      ).join('');
    const sizes = [];
    for (let n = 1; n <= 300; n++) {
      await registry.put('p/1.0.0', { n, noise: noise(n) });
      if (n % 100 > 0) continue;
      sizes.push(await size());
      const upTo = registry.revision - 1;
      await registry.forget({ upTo });
      expect((await registry.readAt(upTo, 'p')).output.get('n').text).toBe(String(n - 1));
      await expect(registry.readAt(upTo - 1, 'p')).rejects.toMatchObject({ code: 'forgotten' });
    }
    expect(store === sqlite ? await size() : sizes[2]).toBeLessThan(
      sizes[0] * (store === sqlite ? 0.2 : 2),
    );
  });
});

it('lets a server that lagged catch up, and a push go on, without the values', async () => {
  const { fresh, lagging, catchUp } = await serveWithLaggard({ 'p/1.0.0': { n: 1 } });
  const watcher = await lagging.watch('/api/p/latest/watch');
  const push = (n) =>
    fresh.post('/api/-/commits', { origin: 'push', changes: [put('p/1.0.0', { n })] });
  await push(2);
  await fresh.put('/api/p/1.0.0', { n: 3 });
  await forget(fresh, { upTo: 3 });
  expect((await push(4)).status).toBe(200);
  catchUp();
  await eventually(() => watcher.events.map(({ output }) => output.n)).toEqual([1, 4]);
});

it('spoils a backup that it overtakes', async () => {
  const { registry } = await serve({ 'p/1.0.0': { n: 1 } });
  await registry.put('p/1.0.0', { n: 2 });
  const backup = registry.backup();
  await registry.forget({ upTo: 2 });
  await expect(text(backup)).rejects.toThrow('take another');
});

it('asks first on the command line, and refuses an id or a revision that never was', async () => {
  const api = await serve({ 'p/1.0.0': { n: 1 } });
  await api.put('/api/p/1.0.0', { n: 2 });
  const run = (input, ...words) => stemma(['forget', ...words, '--url', api.url], { input });
  expect([
    (await run('')).code,
    (await run('y\n', 'p/1.0.1')).code,
    (await run('y\n', '--up-to', '3')).code,
    api.registry.revision,
  ]).toEqual([1, 1, 1, 2]);
  expect((await run('y\n', 'p/1.0.0')).stderr).toContain(
    'Forgot 1 old value of p/1.0.0, up to revision 2.',
  );
});
