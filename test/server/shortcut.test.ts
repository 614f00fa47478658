import { once } from 'node:events';
import { Agent, get } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { serve } from '../support/http.js';

const PATH = '/api/p/%5E1/output';

it.each([
  ['open mode', {}],
  ['token mode with CORS', { adminToken: 't', cors: ['https://app.example.com'] }],
])('answers a repeated read just as the route did, in %s', async (_, options) => {
  const api = await serve({ 'p/1.0.0': { n: 0 } }, options);
  await api.put('/api/-/recalls/r', { platform: 'p', affected_versions: ['*'], reason: '' });
  const { etag } = (await api.get('/api/p/1.0.0/output')).headers;
  const seen = ({ status, bytes, headers: { date, ...headers } }) => ({ status, bytes, headers });

  for (const [n, headers] of [
    {},
    { 'accept-encoding': 'gzip' },
    { 'if-none-match': etag },
  ].entries()) {
    const path = `/api/p/%3E=0.${n}/output`;
    const first = seen(await api.get(path, headers));
    expect(seen(await api.get(path, headers))).toEqual(first);
  }
});

it('follows each commit, and the end of open mode', async () => {
  const api = await serve({ 'p/1.0.0': { n: 0 } });
  const twice = async (as = api) => {
    await as.get(PATH);
    const { status, text, headers } = await as.get(PATH);
    return status === 200
      ? `${headers['stemma-revision']} ${text} ${headers['cache-control']}`
      : status;
  };
  expect(await twice()).toBe('1 {"n":0} no-cache');
  await api.put('/api/p/1.1.0', { n: 1 });
  expect(await twice()).toBe('2 {"n":1} no-cache');

  const admin = api.as((await api.post('/api/-/tokens', { name: 'ops', admin: true })).body.token);
  expect([await twice(), await twice(admin)]).toEqual([401, '2 {"n":1} private, no-cache']);
  await admin.delete('/api/p');
  expect(await twice(admin)).toBe(404);
});

it('counts a wrong token once, though it is turned away twice', async () => {
  const api = await serve({ 'p/1.0.0': {} }, { adminToken: 't', authLimit: 2 });
  await api.get(PATH);
  const guess = async () => (await api.as('wrong').get(PATH)).status;
  expect([await guess(), await guess(), await guess()]).toEqual([401, 401, 429]);
});

it('judges each request on a shared connection by its own token', async () => {
  const api = await serve({ 'p/1.0.0': {} }, { adminToken: 'admin' });
  const { id, token } = (await api.post('/api/-/tokens', { name: 'app', read: ['p'] })).body;
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  onTestFinished(() => agent.destroy());
  const statusWith = async (secret) => {
    const headers = secret && { authorization: `Bearer ${secret}` };
    const [response] = await once(get(api.url + PATH, { agent, headers }), 'response');
    return response.resume().statusCode;
  };

  for (const other of [
    undefined,
    token.slice(0, -1),
    `${token}x`,
    token.replace('stemma', 'stemmo'),
  ]) {
    expect([await statusWith(token), await statusWith(other)]).toEqual([200, 401]);
  }
  expect(await statusWith(token)).toBe(200);
  await api.delete(`/api/-/tokens/${id}`);
  expect(await statusWith(token)).toBe(401);
});
