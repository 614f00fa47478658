// No caller can take so much of a server that others go without.
import { once } from 'node:events';
import { get } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, it, onTestFinished } from 'vitest';
import { serve } from '../support/http.js';
import { put } from '../support/proposals.js';
import { eventually } from '../support/watch.js';

it('lets an export of the past go by one whose reader has stopped, which then ends whole', async () => {
  const api = await serve();
  const content = (n) => ({ n, text: 'x'.repeat(2 ** 20) });
  await api.registry.commit(Array.from({ length: 40 }, (_, n) => put(`p${n}/1.0.0`, content(n))));
  await api.registry.delete('p0');
  const path = '/api/-/export?at=1';
  const request = get(api.url + path, { agent: false });
  onTestFinished(() => void request.destroy());
  const [stalled] = await once(request, 'response');

  let other = null;
  api.get(path).then(
    (answer) => (other = answer),
    () => {},
  );
  await eventually(() => other?.status).toBe(200);
  expect(other.text.trimEnd().split('\n')).toHaveLength(80);
  expect((await text(stalled)) === other.text).toBe(true);
});

it.each([
  [
    'OFREP',
    (api, n) => api.post(`/api/p/%3E%3D0.0.${n}/ofrep/v1/evaluate/flags`, {}),
    'eventStreams',
  ],
  ['Spring', (api, n) => api.get(`/spring/p/default/%3E%3D0.0.${n}`), 'label'],
])('keeps one body for %s, however a range is spelled', async (_, read, field) => {
  const api = await serve({ 'p/1.0.0': { text: 'x'.repeat(100_000) } });
  const cached = async () =>
    Number(/^stemma_response_cache_bytes (\d+)/m.exec((await api.get('/metrics')).text)[1]);
  await read(api, 10);
  const before = await cached();
  const etags = new Set();
  for (let n = 11; n < 31; n++) {
    const { body, headers } = await read(api, n);
    expect(JSON.stringify(body[field])).toContain(`0.0.${n}`);
    etags.add(headers.etag);
  }
  expect([etags.size, await cached()]).toEqual([20, before]);
});

it('limits the open streams of a token, and of an address', async () => {
  const options = { adminToken: 'a', streamLimit: 2, trustProxy: 1, public: ['p'] };
  const api = await serve({ 'p/1.0.0': {} }, options);
  const app = api.as((await api.post('/api/-/tokens', { name: 'app', read: '*' })).body.token);
  const open = (by, address, path = '/api/p/latest/watch') =>
    by.watch(path, { 'x-forwarded-for': address });
  const statusOf = async (...args) => (await open(...args)).response.statusCode;

  const first = await open(app, '10.0.0.1');
  expect(await statusOf(app, '10.0.0.2', '/api/-/watch')).toBe(200);
  const { response } = await open(app, '10.0.0.3', '/api/p/latest/ofrep/v1/events');
  expect([response.statusCode, response.headers['retry-after']]).toEqual([429, '5']);

  const anyone = api.as(undefined);
  expect(await statusOf(anyone, '10.0.0.2')).toBe(200);
  expect(await statusOf(anyone, '10.0.0.2')).toBe(429);
  expect(await statusOf(anyone, '10.0.0.4')).toBe(200);
  expect(await statusOf(anyone, '10.0.0.5')).toBe(200);

  first.response.destroy();
  await eventually(() => statusOf(app, '10.0.0.3')).toBe(200);
});
