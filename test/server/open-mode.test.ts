import { expect, it } from 'vitest';
import { serve } from '../support/http.js';

const DOCUMENTS = { 'a/1.0.0': {} };
const APP = 'https://app.example.com';

it.each([
  ['localhost:3000', 200],
  ['[::1]:3000', 200],
  ['127.0.0.1', 200],
  ['example.com', 403],
  ['localhost.example.com', 403],
  ['127.0.0.1.example.com:3000', 403],
])('answers Host: %s with %i, also for a cached read', async (host, status) => {
  const api = await serve(DOCUMENTS);
  await api.get('/api/a/1.0.0');
  expect((await api.get('/api/a/1.0.0', { host })).status).toBe(status);
});

it('takes writes from its own origin only, and sends no CORS headers', async () => {
  const api = await serve(DOCUMENTS);
  for (const origin of [APP, 'null', 'http://127.0.0.1:1']) {
    expect((await api.post('/api/b', {}, { origin })).status).toBe(403);
  }
  expect((await api.post('/api/b', {}, { origin: api.url })).status).toBe(201);
  expect((await api.get('/api/a/1.0.0', { origin: APP })).headers).not.toHaveProperty(
    'access-control-allow-origin',
  );
});

it('lets an allowed origin read and write', async () => {
  const api = await serve(DOCUMENTS, { cors: [`${APP}/`] });
  const preflight = await api.call('OPTIONS', '/api/a/1.0.0', undefined, {
    origin: APP,
    'access-control-request-method': 'PUT',
  });
  expect(preflight.headers['access-control-allow-methods']).toContain('PUT');
  expect((await api.put('/api/a/1.0.0', {}, { origin: APP })).status).toBe(200);
  await api.get('/api/a/1.0.0');
  expect((await api.get('/api/a/1.0.0', { origin: APP })).headers).toMatchObject({
    'access-control-allow-origin': APP,
    vary: 'Origin, Accept-Encoding',
  });
  const other = await api.get('/api/a/1.0.0', { origin: 'https://other.example.com' });
  expect(other.headers).not.toHaveProperty('access-control-allow-origin');
});

it('refuses to listen beyond loopback, or to allow every origin', async () => {
  await expect(serve({}, { host: '0.0.0.0' })).rejects.toThrow('loopback only');
  await expect(serve({}, { cors: ['*'] })).rejects.toThrow('is not an origin');
});
