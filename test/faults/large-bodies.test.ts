import { once } from 'node:events';
import { request } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { serve } from '../support/http.js';
import { serveProcess } from '../support/processes.js';

const MIB = 2 ** 20;

/** Announces a body, and gives `'continue'` or the status that comes instead. */
function announce(url, method, token, size) {
  const headers = { authorization: `Bearer ${token}`, expect: '100-continue' };
  const sending = request(url, { method, headers: { ...headers, 'content-length': size } });
  onTestFinished(() => void sending.on('error', () => {}).destroy());
  const answer = Promise.race([
    once(sending, 'continue').then(() => 'continue'),
    once(sending, 'response').then(([response]) => response.resume().statusCode),
  ]);
  return { sending, answer };
}

it.each([
  ['POST', '-/commits', 403],
  ['POST', '-/commits/1/revert', 403],
  ['POST', 'p/versions', 403],
  ['PUT', 'p/1.0.0', 403],
  ['PUT', '-/contracts/c', 403],
  ['POST', '-/session', 413],
  ['POST', 'p/1/ofrep/v1/evaluate/flags', 413],
  ['POST', 'p/1/no/such/route', 404],
])("refuses a reader's %s %s before its body", async (method, path, status) => {
  const api = await serve({ 'p/1.0.0': {} }, { adminToken: 't' });
  const { token } = (await api.post('/api/-/tokens', { name: 'app', read: '*' })).body;
  expect(await announce(`${api.url}/api/${path}`, method, token, 4 * MIB).answer).toBe(status);
});

it('lets only so many large bodies arrive at once, and small ones pass them', async () => {
  const api = await serve({}, { adminToken: 't' });
  const next = () => announce(`${api.url}/api/-/commits`, 'POST', 't', 64 * MIB);
  const admitted = [next(), next(), next(), next()];
  for (const { answer } of admitted) expect(await answer).toBe('continue');
  const [leaving, waiting] = [next(), next()];
  leaving.answer.catch(() => {});
  expect((await api.put('/api/p/1.0.0', {})).status).toBe(201);
  expect(await Promise.race([waiting.answer, api.get('/healthz').then(() => 'no')])).toBe('no');

  leaving.sending.destroy();
  admitted[0].sending.on('error', () => {}).destroy();
  expect(await waiting.answer).toBe('continue');
});

it('takes many costly bodies at once with its heap capped, and refuses one that cannot fit', async () => {
  const server = await serveProcess(':memory:', {
    env: { NODE_OPTIONS: '--max-old-space-size=512' },
  });
  const body = `{"@extends":"none","a":[${Array(400_000).fill('{"a":0}')}]}`;
  const responses = await Promise.all(
    Array.from({ length: 12 }, (_, n) => server.put(`/api/p${n}/1.0.0`, body)),
  );
  for (const { body } of responses) expect(body.code).toBe('unresolved_reference');

  const tooCostly = `{"changes":[${'{"":0},'.repeat(6e6)}{}]}`;
  expect((await server.post('/api/-/commits', tooCostly)).body.error).toContain('more memory');
  expect((await server.put('/api/p/1.0.0', {})).status).toBe(201);
});
