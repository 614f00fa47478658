import { once } from 'node:events';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { connect as connectInBrowser } from '../../src/client/browser.js';
import { connect } from '../../src/client/node.js';
import { openRegistry, startServer } from '../../src/index.js';
import { newKeyText } from '../../src/registry/secrets/server-keys.js';
import { serve } from '../support/http.js';
import { connected } from '../support/live.js';
import { put } from '../support/proposals.js';
import { scratch } from '../support/scratch.js';
import { masksOf, secret } from '../support/secrets.js';
import { eventually } from '../support/watch.js';

const SET_UP = [
  { op: 'settings', expressions: true },
  put('p/1.0.0', { n: '${{ secrets.n }}' }),
  secret('p', 'n', 'one'),
];
const MASK = '***p.n.TAG***';

async function scene(options?) {
  const api = await serve({}, options);
  await api.registry.commit(SET_UP);
  return { ...api, set: (value) => api.registry.putSecret('p', 'n', value) };
}

/** Passes all but streams on, so that a client polls. It notes the URLs that are read. */
async function withoutStreams(target) {
  const reads = new Set();
  const proxy = createServer((asked, answer) => {
    const { url, method, headers } = asked;
    if (url.includes('/watch')) return void answer.writeHead(502).end();
    reads.add(url);
    const onward = request(target + url, { method, headers }, (reply) =>
      reply.pipe(answer.writeHead(reply.statusCode, reply.headers)),
    );
    asked.pipe(onward.on('error', () => answer.destroy()));
  });
  onTestFinished(() => void proxy.close().closeAllConnections());
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${proxy.address().port}`, reads };
}

it.each(['streams', 'polls'])('is given values when it %s, and keeps them private', async (how) => {
  const api = await scene();
  const cacheFile = join(scratch(), 'copy');
  const { url } = how === 'polls' ? await withoutStreams(api.url) : api;
  const { config, seen, errors } = await connected(url, { cacheFile });
  expect([config.value.n, config.masked]).toEqual(['one', []]);
  // It looks like a mask, but the server says that there is none.
  await api.set('a ***p.n.unset***');
  await eventually(() => seen).toEqual(['a ***p.n.unset***']);
  expect([config.masked, errors, statSync(cacheFile).mode & 0o777]).toEqual([[], [], 0o600]);
});

it('does not ask in a browser, or when told not to, nor starts from a copy with values then', async () => {
  const api = await scene();
  const cacheFile = join(scratch(), 'copy');
  const inBrowser = await connectInBrowser({ url: api.url, reference: 'p' });
  await inBrowser.close();
  const { config, errors } = await connected(api.url, { reveal: false, cacheFile });
  await config.close();
  expect([masksOf(inBrowser.value.n), masksOf(config.value.n)]).toEqual([MASK, MASK]);
  expect([config.masked, errors]).toEqual([['p.n'], []]);

  // From a copy with masks, as from one of an older client, it goes on to the values.
  const revealing = (await connected(api.url, { cacheFile })).config;
  expect(revealing.value.n).toBe('one');
  await revealing.close();
  await api.server.close();
  expect((await connected(api.url, { cacheFile })).config.value.n).toBe('one');
  await expect(connected(api.url, { cacheFile, reveal: false })).rejects.toMatchObject({
    code: 'unreachable',
  });
});

it.each(['streams', 'polls'])(
  'names what stays masked once for each change when it %s',
  async (how) => {
    const api = await scene({ adminToken: 'the-admin-token' });
    const { token } = (await api.post('/api/-/tokens', { name: 'app', read: ['p'] })).body;
    const { url } = how === 'polls' ? await withoutStreams(api.url) : api;
    const { config, seen, errors } = await connected(url, { token });
    expect([config.masked, errors]).toEqual([['p.n'], ['masked']]);
    await api.set('two');
    await eventually(() => seen).toHaveLength(1);
    await api.registry.put('p/1.0.0', { n: 3 });
    await eventually(() => seen).toHaveLength(2);
    expect([config.masked, errors]).toEqual([[], ['masked', 'masked']]);
  },
);

it('warns on the console if nobody listens for errors', async () => {
  const api = await scene();
  await api.registry.deleteSecret('p', 'n');
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  await (await connect({ url: api.url, reference: 'p' })).close();
  expect(warn.mock.calls).toEqual([
    ['stemma: p/1.0.0 has a mask in place of p.n, for which no value is set'],
  ]);
});

it('keeps to the URL that the public shares', async () => {
  const api = await scene({ adminToken: 'the-admin-token', public: ['p'] });
  const { url, reads } = await withoutStreams(api.url);
  const { seen } = await connected(url);
  await api.set('two');
  await eventually(() => seen.map(masksOf)).toEqual([MASK]);
  expect([...reads]).toEqual(['/api/p/latest/output']);
});

it.each([
  ["the store's value", { readers: ['web'] }, 'one'],
  ['no mask', { environments: ['prod'] }, 'not that one'],
])('goes back to %s when it refuses its first candidate', async (_, stage, outcome) => {
  const api = await scene();
  await api.registry.commit([{ op: 'environment', name: 'prod' }]);
  await api.registry.propose('turn', [secret('p', 'n', 'hunter2')], { stages: [stage] });
  await api.registry.advance('turn', 0);
  const validate = ({ n }) => {
    if (n === 'hunter2') throw new Error('not that one');
  };
  expect(
    await connected(api.url, { reference: 'p@prod', reader: 'web', validate }).then(
      ({ config }) => config.value.n,
      ({ message }) => message,
    ),
  ).toBe(outcome);
});

it('keeps its value while the server has no key, says why, and recovers', async () => {
  const dir = scratch({ key: newKeyText() });
  const [secretKeyFile, cacheFile] = [join(dir, 'key'), join(dir, 'copy')];
  const key = readFileSync(secretKeyFile);
  const open = () => openRegistry({ db: join(dir, 'store.db'), secretKeyFile });
  async function start(port) {
    const registry = await open();
    const server = await startServer(registry, { port, logLevel: 'silent' });
    const stop = () => server.close().then(() => registry.close());
    onTestFinished(stop);
    return { url: server.url, registry, stop };
  }
  const first = await start(0);
  await first.registry.commit(SET_UP);
  const running = await connected(first.url, { cacheFile });
  await first.stop();

  const offline = await open();
  await offline.putSecret('p', 'n', 'two');
  await offline.close();
  writeFileSync(secretKeyFile, newKeyText());
  const { url } = await start(Number(new URL(first.url).port));
  const clients = [running, await connected(url, { cacheFile })];
  for (const { config, errors } of clients) {
    await eventually(() => errors).toContain('no_key');
    expect(config.value.n).toBe('one');
  }
  writeFileSync(secretKeyFile, key);
  for (const { seen } of clients) await eventually(() => seen).toEqual(['two']);
});
