import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { serve } from '../support/http.js';
import { sql } from '../support/postgres.js';
import { serveProcess } from '../support/processes.js';
import { listed, readerOf, standing } from '../support/readers.js';
import { relayTo } from '../support/relay.js';
import { postgres, STORES } from '../support/stores.js';
import { eventually } from '../support/watch.js';

const APP = { 'app/1.0.0': { n: 1 } };

async function stop({ server, registry }) {
  await server.close();
  await registry.close();
}

describe.each(STORES)('on $name', ({ locate }) => {
  it('the list and the usage outlast a restart, and a reader lasts a day', async () => {
    const db = await locate();
    const first = await serve(APP, { db });
    const poller = readerOf(first, 'poll \0 \ud83d\ude00');
    await poller.read();
    await poller.report('refused', { reason: 'a \0' });
    const stream = await readerOf(first, 'stream').watch();
    await eventually(() => stream.events).toHaveLength(1);
    await stop(first);

    const second = await serve({}, { db });
    expect(await listed(second)).toMatchObject([
      { reader: 'poll \0 😀', status: 'refusing', reason: 'a \0' },
      { reader: 'stream', status: 'gone' },
    ]);
    expect(await second.registry.usage()).toMatchObject([{ reads: 2 }]);
    expect(second.registry.revision).toBe(1);

    vi.setSystemTime(Date.now() + 86_400_000 + 1000);
    onTestFinished(() => void vi.useRealTimers());
    await readerOf(second, 'new').read();
    await stop(second);
    expect(await standing(await serve({}, { db }))).toEqual(['new sent settling']);
  });

  it("keeps 200 of a platform's own versions in a day, over restarts too", async () => {
    const db = await locate();
    for (const start of [0, 150]) {
      const api = await serve(APP, { db });
      for (let n = start; n < start + 210; n++)
        await api.get(`/api/app/1.${n}.0/output?match=floor`);
      const items = await api.registry.usage();
      expect(items.filter(({ asked }) => asked)).toHaveLength(200);
      expect(items.reduce((sum, { reads }) => sum + reads, 0)).toBe(start ? 420 : 210);
      await stop(api);
    }
  });
});

it('takes a report at another server than the read, and keeps it through polls at both', async () => {
  const db = await postgres.locate();
  const [a, b] = [await serve(APP, { db }), await serve({}, { db })];
  const [atA, atB] = [a, b].map((api) => readerOf(api, 'web'));
  for (let n = 2; n < 5; n++) {
    await a.registry.put('app/1.0.0', { n });
    await atA.read();
    await eventually(async () => (await atB.report('applied', { etag: atA.etag })).body.taken).toBe(
      true,
    );
    await atA.read();
    await atB.read('/output', `&minRevision=${n}`);
    for (const api of [a, b])
      await eventually(() => standing(api)).toEqual(['web applied current']);
  }
  await b.registry.usage();
  expect(await a.registry.usage()).toMatchObject([{ reads: 9 }]);
});

it('keeps a report that a server had not heard of when it first met the reader', async () => {
  const db = await postgres.locate();
  const [a, b] = [await serve(APP, { db }), await serve({}, { db })];
  const web = readerOf(a, 'web');
  await web.read();
  await web.report('applied');
  await readerOf(b, 'web').read();
  await readerOf(b, 'marker').read();
  for (const api of [a, b])
    await eventually(() => standing(api)).toEqual(['marker sent settling', 'web applied current']);
});

it('goes on reading with the database away, and catches up afterwards', async () => {
  const db = await postgres.locate();
  const relay = await relayTo(db);
  const [cut, other] = [await serve(APP, { db: relay.url }), await serve({}, { db })];
  relay.passes = (_text, _way, end) => !end();
  await eventually(async () => (await cut.get('/readyz')).status).toBe(503);
  const web = readerOf(cut, 'web');
  expect((await web.read()).status).toBe(200);
  expect((await web.report('applied')).body.taken).toBe(true);
  expect((await readerOf(cut, 'elsewhere').report('applied', { etag: web.etag })).status).toBe(503);
  expect([await standing(cut), await standing(other)]).toEqual([['web applied current'], []]);
  relay.passes = () => true;
  await eventually(() => standing(other)).toEqual(['web applied current']);
  expect(await cut.registry.usage()).toMatchObject([{ reads: 1 }]);
});

it('keeps the table as small as the list, under a flood at two servers', async () => {
  const db = await postgres.locate();
  const servers = [
    await serve(APP, { db, maxReaders: 20 }),
    await serve({}, { db, maxReaders: 20 }),
  ];
  const stored = async (like = '') =>
    Number(
      (await sql(db, `SELECT count(*) FROM stemma_readers WHERE id LIKE '%${like}%'`))[0].count,
    );
  for (let wave = 0; wave < 3; wave++) {
    for (let n = 0; n < 60; n++) await readerOf(servers[n % 2], `wave${wave}-${n}`).read();
    await eventually(() => stored(`wave${wave}-59`)).toBe(1);
    await eventually(stored).toBeLessThanOrEqual(20);
  }
});

it("takes a dead server's streams for gone, once it has not been heard of for a while", async () => {
  const db = await postgres.locate();
  const other = await serve(APP, { db });
  const doomed = await serveProcess(db);
  await readerOf(doomed, 'web').watch();
  await eventually(() => standing(other)).toEqual(['web sent settling']);
  await doomed.stop('SIGKILL');
  expect(await standing(other)).toEqual(['web sent settling']);
  await sql(db, 'UPDATE stemma_servers SET seen = seen - 30000');
  expect(await standing(other)).toEqual(['web sent gone']);
});

it('tells other servers of a poll that changed nothing, before they would take its reader for gone', async () => {
  const db = await postgres.locate();
  const [one, other] = [await serve(APP, { db }), await serve({}, { db })];
  const poller = readerOf(one, 'poller');
  const start = Date.now();
  onTestFinished(() => void vi.useRealTimers());
  vi.setSystemTime(start);
  await poller.read();
  await eventually(() => listed(other)).toHaveLength(1);
  vi.setSystemTime(start + 50_000);
  await poller.read();
  vi.setSystemTime(start + 80_000);
  await eventually(() => listed(other)).toMatchObject([
    { seenAt: new Date(start + 50_000).toISOString() },
  ]);
});
