import { request } from 'node:http';
import pg from 'pg';
import { expect, it, onTestFinished } from 'vitest';
import { createDatabase, sql } from '../support/postgres.js';
import { serveProcess } from '../support/processes.js';
import { relayTo } from '../support/relay.js';
import { ownCluster, postgres } from '../support/stores.js';
import { eventually } from '../support/watch.js';

// The limits are well short of the driver's own 30 s, so only giving up on the database meets them.
it('fails all writes together while PostgreSQL is frozen, and exits when told to', {
  timeout: 60_000,
}, async () => {
  const cluster = await ownCluster();
  onTestFinished(cluster.remove);
  const server = await serveProcess(await createDatabase(cluster.url));
  await server.put('/api/p/1.0.0', { n: 0 });

  cluster.freeze();
  const failed = Promise.all([
    ...[1, 2, 3, 4, 5, 6, 7].map((n) => server.put('/api/p/1.0.0', { n })),
    ...[1, 2].map(() => server.post('/api/-/tokens', { name: 'ops', admin: true })),
  ]).then((responses) => new Set(responses.map(({ status }) => status)));
  await expect.poll(() => failed, { timeout: 10_000 }).toEqual(new Set([503]));

  cluster.thaw();
  await eventually(async () => (await server.get('/readyz')).status).toBe(200);
  expect((await server.put('/api/p/1.0.0', { n: 8 })).body.revision).toBe(2);

  cluster.freeze();
  const last = server.put('/api/p/1.0.0', { n: 9 });
  await server.get('/healthz');
  const stopped = server.stop();
  await expect.poll(() => stopped, { timeout: 10_000 }).toBe(0);
  expect((await last).status).toBe(503);
});

it('drops a waiting write whose sender has gone', async () => {
  const db = await postgres.locate();
  const relay = await relayTo(db);
  const server = await serveProcess(relay.url);
  let isHeld = false;
  relay.passes = (text) => {
    isHeld ||= text.includes('INSERT INTO stemma_commits');
    return true;
  };
  // The first write waits on this lock, and the second behind the first.
  const lock = new pg.Client(db);
  await lock.connect();
  onTestFinished(() => lock.end());
  await lock.query('BEGIN; LOCK stemma_commits IN SHARE MODE');
  const first = server.put('/api/first/1.0.0', {});
  await eventually(() => isHeld).toBe(true);

  const leaving = request(`${server.url}/api/second/1.0.0`, { method: 'PUT' });
  await new Promise((sent) => leaving.on('error', () => {}).end('{}', sent));
  await server.get('/healthz');
  leaving.destroy();
  for (const _ of [1, 2]) await server.get('/healthz');
  await lock.query('COMMIT');
  await first;
  await server.put('/api/third/1.0.0', {});
  expect(await sql(db, "SELECT key FROM stemma_keys WHERE kind = 'platform' ORDER BY key")).toEqual(
    [{ key: 'first' }, { key: 'third' }],
  );
});
