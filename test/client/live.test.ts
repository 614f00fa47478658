import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, it, onTestFinished, vi } from 'vitest';
import { restoreBackup } from '../../src/index.js';
import { serve } from '../support/http.js';
import { connected } from '../support/live.js';
import { freePort } from '../support/ports.js';
import { launch, serveProcess } from '../support/processes.js';
import { relayTo } from '../support/relay.js';
import { scratch } from '../support/scratch.js';
import { postgres, sqlite } from '../support/stores.js';
import { eventually } from '../support/watch.js';

/** Counts the streams that a client asks for through a relay. */
function countStreams(relay) {
  const counter = { streams: 0 };
  relay.passes = (text, way) => way === 'down' || !text.includes('/watch') || ++counter.streams;
  return counter;
}

it("follows a parent's change, by the app's own version and with a token", async () => {
  const api = await serve(
    { 'core/1.0.0': { n: 1, big: 2n ** 53n + 1n, 'a/b': [0] }, 'p/4.5.0': { '@extends': 'core' } },
    { adminToken: 't' },
  );
  const { config, seen } = await connected(api.url, {
    reference: 'p/4.7.2.118',
    match: 'floor',
    token: 't',
  });
  expect([
    config.id,
    config.get('/a~1b/0'),
    config.get('/a~1b/length'),
    config.get('/constructor'),
  ]).toEqual(['p/4.5.0', 0, undefined, undefined]);
  expect([config.value.big, config.text]).toEqual([
    2 ** 53,
    '{"n":1,"big":9007199254740993,"a/b":[0]}',
  ]);
  expect(() => config.get('n')).toThrow('not a JSON Pointer');

  const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => logged.mockRestore());
  const stop = config.onChange(() => JSON.parse('a fault in the app'));
  await api.put('/api/core/1.1.0', { n: 2 });
  await eventually(() => seen).toEqual([2]);
  stop();
  await api.put('/api/p/4.7.0', { n: 3 });
  await eventually(() => seen).toEqual([2, 3]);
  expect([config.revision, logged.mock.calls.length]).toEqual([4, 1]);
});

it('has a change that it missed soon after its killed server is back', async () => {
  const [db, port] = [await sqlite.locate(), await freePort()];
  const first = await serveProcess(db, { port });
  await first.put('/api/p/1.0.0', { n: 1 });
  const relay = await relayTo(first.url);
  const { config } = await connected(relay.url);

  relay.passes = (_text, way) => way === 'up';
  await first.put('/api/p/1.0.0', { n: 2 });
  await first.stop('SIGKILL');
  relay.passes = () => true;
  expect(config.value).toEqual({ n: 1 });
  await serveProcess(db, { port });
  await eventually(() => config.value).toEqual({ n: 2 });
});

it.each([
  ['cuts', (cut) => !cut()],
  ['holds back', () => false],
])('polls with its ETag through a proxy that %s streams', async (_, block) => {
  const api = await serve({ 'p/1.0.0': { n: 1 } });
  const relay = await relayTo(api.url);
  let notModified = 0;
  relay.passes = (text, way, cut) => {
    if (text.startsWith('HTTP/1.1 304')) notModified++;
    return way === 'up' && text.includes('/watch') ? block(cut) : true;
  };
  const { seen } = await connected(relay.url);
  await eventually(() => notModified).toBeGreaterThan(0);
  await api.put('/api/p/1.0.0', { n: 2 });
  await eventually(() => seen).toEqual([2]);
});

it('does not step back to a lagging server, but follows a restored store', async () => {
  const db = await postgres.locate();
  const toDatabase = await relayTo(db);
  const fresh = await serve({ 'p/1.0.0': { n: 1 } }, { db });
  const lagging = await serve({}, { db: toDatabase.url });
  const [file, restoredDb] = [join(scratch(), 'backup'), await sqlite.locate()];
  writeFileSync(file, (await fresh.get('/api/-/backup')).text);
  toDatabase.passes = (_text, _way, cut) => !cut();
  await fresh.put('/api/p/1.0.0', { n: 2 });

  const balancer = await relayTo(fresh.url);
  const { config, seen } = await connected(balancer.url);
  const counter = countStreams(balancer);
  balancer.target = lagging.url;
  balancer.cutAll();
  await eventually(() => counter.streams).toBeGreaterThan(2);
  expect([(await lagging.get('/api/p/1/output')).body, config.value, seen]).toEqual([
    { n: 1 },
    { n: 2 },
    [],
  ]);

  await restoreBackup({ file, db: restoredDb });
  balancer.target = (await serve({}, { db: restoredDb })).url;
  balancer.cutAll();
  await eventually(() => seen).toEqual([1]);
});

it('starts from its last good copy when the server is away, and from no other', async () => {
  const api = await serve({ 'p/1.0.0': { n: 1 } }, { adminToken: 't' });
  const options = { cacheFile: join(scratch(), 'new', 'p.json'), token: 't' };
  const { config, seen } = await connected(api.url, options);
  await api.put('/api/p/1.0.0', { n: 22 });
  await eventually(() => seen).toEqual([22]);
  await config.close();
  await expect(connected(api.url, { ...options, token: 'wrong' })).rejects.toMatchObject({
    status: 401,
  });

  await api.server.close();
  const errors = [];
  expect(
    (await connected(api.url, { ...options, onError: (error) => errors.push(error.code) })).config
      .value,
  ).toEqual({ n: 22 });
  expect(errors[0]).toBe('unreachable');
  await expect(connected(api.url, { ...options, reference: 'q' })).rejects.toThrow('cannot reach');
  const good = readFileSync(options.cacheFile, 'utf8');
  for (const damaged of ['', 'null', good.slice(0, 60), good.replace(':22}', ':23}')]) {
    writeFileSync(options.cacheFile, damaged);
    await expect(connected(api.url, options)).rejects.toThrow('cannot reach');
  }
});

it('stemma watch prints each output, and fails once its token is revoked', async () => {
  const api = await serve({ 'p/1.0.0': { n: 1 } }, { adminToken: 't' });
  const { id, token } = (await api.post('/api/-/tokens', { name: 'app', read: ['p'] })).body;
  const { child, exited } = launch(['watch', 'p', '--json'], {
    env: { STEMMA_URL: api.url, STEMMA_TOKEN: token },
  });
  const lines = [];
  createInterface(child.stdout).on('line', (line) => lines.push(line));
  await eventually(() => lines).toEqual(['{"n":1}']);
  await api.put('/api/p/1.0.0', '{"n":2.0}');
  await eventually(() => lines).toEqual(['{"n":1}', '{"n":2.0}']);
  await api.delete(`/api/-/tokens/${id}`);
  expect(await exited).toBe(1);
});
