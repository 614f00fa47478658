import pg from 'pg';
import { expect, it, onTestFinished } from 'vitest';
import { openRegistry } from '../../src/index.js';
import { commonHeaders, revisionHeaders } from '../../src/server/http/headers.js';
import { createDatabase, sql } from '../support/postgres.js';
import { serveProcess } from '../support/processes.js';
import { relayTo } from '../support/relay.js';
import { ownCluster, postgres } from '../support/stores.js';
import { eventually } from '../support/watch.js';

const twoServers = (db) => Promise.all([serveProcess(db), serveProcess(db)]);
const statusOf = (server, path) => async () => (await server.get(path)).status;
const outputOn = (server, reference) => async () =>
  (await server.get(`/api/${reference}/output`)).body;

it('two servers start together, give gap-free revisions, and let one half of a cycle win', async () => {
  const servers = await twoServers(await postgres.locate());
  const results = await Promise.all(
    Array.from({ length: 60 }, (_, n) => servers[n % 2].put(`/api/p${n % 20}/1.0.${n}`, { n })),
  );
  expect(results.map(({ body }) => body.revision).sort((a, b) => a - b)).toEqual(
    results.map((_, n) => n + 1),
  );
  const [first, second] = await Promise.all(
    servers.map((server) => server.get('/api/-/export?minRevision=60')),
  );
  expect(first.text).toBe(second.text);

  for (let n = 0; n < 20; n += 2) {
    const pair = await Promise.all([
      servers[0].put(`/api/p${n}/2.0.0`, { '@extends': `p${n + 1}` }),
      servers[1].put(`/api/p${n + 1}/2.0.0`, { '@extends': `p${n}` }),
    ]);
    expect(pair.map(({ body }) => body.code ?? 'won').sort()).toEqual([
      'circular_dependency',
      'won',
    ]);
  }
});

it('reads and watches go on without PostgreSQL, and the servers recover unaided', async () => {
  const cluster = await ownCluster();
  onTestFinished(cluster.remove);
  const [a, b] = await twoServers(await createDatabase(cluster.url));
  await a.put('/api/p/1.0.0', { n: 1 });
  const before = await b.watch('/api/p/latest/watch?minRevision=1');

  await cluster.stop();
  const during = await b.watch('/api/p/latest/watch');
  expect(await outputOn(b, 'p/latest')()).toEqual({ n: 1 });
  const refused = await a.put('/api/p/1.0.0', { n: 2 });
  expect([refused.status, refused.body.code, refused.headers['retry-after']]).toEqual([
    503,
    'unavailable',
    '1',
  ]);
  await eventually(statusOf(b, '/readyz')).toBe(503);
  expect((await b.get('/metrics')).text).toContain('stemma_store_up 0');
  expect(await statusOf(b, '/healthz')()).toBe(200);

  await cluster.start();
  await eventually(statusOf(a, '/readyz')).toBe(200);
  expect((await a.put('/api/p/1.0.0', { n: 3 })).body.revision).toBe(2);
  for (const { events } of [before, during])
    await eventually(() => events.map(({ output }) => output.n)).toEqual([1, 3]);
  expect(await b.stop()).toBe(0);
});

it('catches up when its LISTEN connection is cut, or goes silent', async () => {
  const db = await postgres.locate();
  const relay = await relayTo(db);
  const [a, b] = await Promise.all([serveProcess(db), serveProcess(relay.url)]);
  const listeners =
    "FROM pg_stat_activity WHERE datname = current_database() AND query LIKE 'LISTEN%'";
  await eventually(() => sql(db, `SELECT pid ${listeners}`)).toHaveLength(2);

  await sql(db, `SELECT pg_terminate_backend(pid) ${listeners}`);
  await a.put('/api/p/1.0.0', { n: 1 });
  await eventually(outputOn(b, 'p/latest')).toEqual({ n: 1 });
  await eventually(() => sql(db, `SELECT pid ${listeners}`)).toHaveLength(2);

  // In PostgreSQL's protocol, a message that starts with "A" is a notification.
  let dropped = 0;
  relay.passes = (text, way) => !(way === 'down' && text.startsWith('A') && ++dropped);
  await a.put('/api/p/1.0.0', { n: 2 });
  await eventually(outputOn(b, 'p/latest')).toEqual({ n: 2 });
  expect(dropped).toBe(1);
});

it('never applies twice a commit whose acknowledgement was lost', async () => {
  const db = await postgres.locate();
  const relay = await relayTo(db);
  const server = await serveProcess(relay.url);
  relay.passes = (text, way, cut) => !(way === 'down' && text.includes('COMMIT') && cut());
  const lost = await server.put('/api/p/1.0.0', { n: 1 });
  expect([lost.status, lost.body.details]).toEqual([503, { outcome: 'unknown' }]);

  relay.passes = () => true;
  await eventually(outputOn(server, 'p/latest')).toEqual({ n: 1 });
  expect((await server.put('/api/p/1.0.0', { n: 1 })).body).toMatchObject({
    revision: 1,
    changedCount: 0,
  });
  expect(await sql(db, 'SELECT revision FROM stemma_commits')).toHaveLength(1);
});

it('gives no other state for a revision that a rewind has taken, before it has reloaded', async () => {
  const db = await postgres.locate();
  const server = await serveProcess(db);
  await server.put('/api/-/environments/prod', {});
  await server.put('/api/p/1.0.0', { n: 2 });
  for (const n of [3, 4, 5]) await server.put('/api/p@prod/overlay', { n });
  // This holds up the reload.
  const lock = new pg.Client(db);
  await lock.connect();
  onTestFinished(() => lock.end());
  await lock.query('BEGIN; LOCK stemma_tokens');
  const tables = ['commits', 'writes', 'history'];
  await sql(db, tables.map((table) => `DELETE FROM stemma_${table} WHERE revision > 3`).join(';'));

  for (const path of ['p@prod/latest/output', 'p@prod/overlay/source', '-/export']) {
    const statuses = [3, 4].map((at) => statusOf(server, `/api/${path}?at=${at}`)());
    expect(await Promise.all(statuses), path).toEqual([200, 503]);
  }
  await lock.query('COMMIT');
  await eventually(statusOf(server, '/api/p@prod/latest/output?at=4')).toBe(404);
});

it('names the old store in an answer that was begun before a rewind', async () => {
  const db = await postgres.locate();
  await (await serveProcess(db)).put('/api/p/1.0.0', {});
  const registry = await openRegistry({ db });
  onTestFinished(() => registry.close());
  const { engine } = registry;
  const { snapshot, storeId } = engine;
  await sql(db, "UPDATE stemma_meta SET value = 'abcdef01-another' WHERE name = 'id'");
  await eventually(() => engine.storeId).toBe('abcdef01-another');

  const headers = { ...commonHeaders(engine), ...revisionHeaders(engine, snapshot) };
  expect(headers['stemma-store']).toBe(storeId);
});

it('reloads a database that was rewound under it, as another store', async () => {
  const db = await postgres.locate();
  const server = await serveProcess(db);
  await server.put('/api/p/1.0.0', { n: 1 });
  const { headers } = await server.put('/api/p/1.0.0', { n: 2 });
  const stream = await server.watch('/api/p/latest/watch');
  // This holds up the reload, so that what is read meanwhile is remembered from before it.
  const lock = new pg.Client(db);
  await lock.connect();
  onTestFinished(() => lock.end());
  await lock.query('BEGIN; LOCK stemma_keys');

  await sql(
    db,
    ['commits', 'writes', 'history']
      .map((table) => `DELETE FROM stemma_${table} WHERE revision = 2`)
      .join(';'),
  );
  const waiting =
    "pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
  await eventually(() => sql(db, `SELECT 1 FROM ${waiting}`)).toHaveLength(1);
  for (const _ of [1, 2]) expect(await outputOn(server, 'p/latest')()).toEqual({ n: 2 });
  await lock.query('COMMIT');
  await eventually(() => stream.ended).toBe(true);
  expect(await outputOn(server, 'p/latest')()).toEqual({ n: 1 });
  const next = await server.put('/api/p/1.0.0', { n: 3 });
  expect(next.body.revision).toBe(2);
  expect(next.headers['stemma-store']).not.toBe(headers['stemma-store']);
  await server.stop();
  expect(await server.stderr).toMatch(/"from":2,"to":1,.*was rewound/);
});

it('token mode and revocations reach the other server and its streams, and no log', async () => {
  const db = await postgres.locate();
  const [a, b] = await Promise.all(
    [1, 2].map(() => serveProcess(db, { args: ['--log-level', 'debug'] })),
  );
  await a.put('/api/p/1.0.0', {});
  const anonymous = await b.watch('/api/p/latest/watch?minRevision=1');
  const admin = (await a.run('token', 'create', 'ops', '--admin')).stdout.trim();
  await eventually(() => anonymous.ended).toBe(true);

  const { id, token } = (await a.as(admin).post('/api/-/tokens', { name: 'app', read: ['p'] }))
    .body;
  await eventually(statusOf(b.as(token), `/api/p/latest?token=${token}`)).toBe(200);
  const stream = await b.as(token).watch('/api/p/latest/watch');
  await a.as(admin).delete(`/api/-/tokens/${id}`);
  await eventually(() => stream.ended).toBe(true);
  expect(await statusOf(b.as(token), '/api/p/latest')()).toBe(401);

  await Promise.all([a.stop(), b.stop()]);
  const written = [
    await a.stderr,
    await b.stderr,
    JSON.stringify(await sql(db, 'SELECT * FROM stemma_tokens')),
  ].join();
  expect(written).toContain('token revoked');
  for (const secret of [admin, token]) expect(written).not.toContain(secret);
});

it('stamps a refusal with the revision that it was decided at, while catching up', async () => {
  const db = await postgres.locate();
  const relay = await relayTo(db);
  const [writer, lagging] = await Promise.all([serveProcess(db), serveProcess(relay.url)]);
  relay.passes = (_text, _way, cut) => !cut();
  for (const version of ['1.0.0', '2.0.0']) await writer.put(`/api/p/${version}`, {});

  const reads = ['2.0.0/output', 'versions'].map((path) =>
    lagging.get(`/api/p/${path}?minRevision=1`),
  );
  await lagging.get('/healthz');
  relay.passes = () => true;
  const [output, versions] = await Promise.all(reads);
  expect(output.status).toBe(output.headers['stemma-revision'] === '1' ? 404 : 200);
  expect(versions.body).toHaveLength(Number(versions.headers['stemma-revision']));
});
