// A request can outlast its token. Each of these fails if the second look at the token is removed.
import { once } from 'node:events';
import { get, request } from 'node:http';
import { expect, it } from 'vitest';
import { serve } from '../support/http.js';

async function withSecondAdmin(documents) {
  const api = await serve(documents, { adminToken: 't' });
  const { id, token } = (await api.post('/api/-/tokens', { name: 'leaver', admin: true })).body;
  const headers = { authorization: `Bearer ${token}` };
  return { api, headers, revoke: () => api.delete(`/api/-/tokens/${id}`) };
}

it.each(['POST', 'DELETE'])('refuses to %s a token for one revoked meanwhile', async (method) => {
  const { api, headers, revoke } = await withSecondAdmin();
  const { id } = (await api.post('/api/-/tokens', { name: 'other', read: '*' })).body;
  const body = '{"name": "mine", "admin": true}';
  const sending = request(`${api.url}/api/-/tokens${method === 'POST' ? '' : `/${id}`}`, {
    method,
    headers: { ...headers, expect: '100-continue', 'content-length': body.length },
  });
  await once(sending, 'continue');
  await revoke();
  const [response] = await once(sending.end(body), 'response');
  expect(response.resume().statusCode).toBe(401);
  expect((await api.get('/api/-/tokens')).body.map(({ name }) => name)).toEqual(['other']);
});

it.each(['export', 'backup'])('cuts off the %s of a token revoked meanwhile', async (route) => {
  const text = 'x'.repeat(2e6);
  const documents = Object.fromEntries(
    [...'abcdefghijklmnop'].map((p) => [`${p}/1.0.0`, { text }]),
  );
  const { api, headers, revoke } = await withSecondAdmin(documents);
  const [response] = await once(get(`${api.url}/api/-/${route}`, { headers }), 'response');
  await revoke();
  await expect(response.toArray()).rejects.toThrow('aborted');
});

it('refuses a read whose token is revoked while it waits for minRevision', async () => {
  const { api, headers, revoke } = await withSecondAdmin({ 'p/1.0.0': {} });
  const listeners = () => api.registry.engine.listenerCount('advance');
  const before = listeners();
  const read = api.get('/api/p/latest/output?minRevision=2', headers);
  await expect.poll(listeners).toBe(before + 1);
  await revoke();
  await api.put('/api/p/1.0.0', { secret: 1 });
  expect((await read).status).toBe(401);
});
