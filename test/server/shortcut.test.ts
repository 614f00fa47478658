import { once } from 'node:events';
import { Agent, get } from 'node:http';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { serve } from '../support/http.js';
import { startIssuer } from '../support/issuer.js';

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

/** `ios` and `web` have other values in each environment, and a rollout is under way in `prod`. */
async function serveEnvironments(options) {
  const admin = await serve(
    { 'ios/1.0.0': { at: 'base' }, 'web/1.0.0': { at: 'base' } },
    { adminToken: 'the-admin-token', authLimit: 0, ...options },
  );
  for (const name of ['staging', 'prod']) {
    await admin.put(`/api/-/environments/${name}`, {});
    for (const platform of ['ios', 'web'])
      await admin.put(`/api/${platform}@${name}/overlay`, { at: name });
  }
  await admin.put('/api/-/proposals/next', {
    changes: [{ op: 'put', platform: 'ios', version: '1.0.0', content: { at: 'base', next: 1 } }],
    stages: [{ environments: ['prod'], readers: ['canary'] }],
  });
  expect((await admin.post('/api/-/proposals/next/advance', { stage: 0 })).status).toBe(200);
  return admin;
}

/** The bearer of a JWT that matches one grant for each of these rights. */
async function bearerOf(admin, issuer, sub, rights) {
  for (const [n, each] of rights.entries()) {
    const terms = { issuer: issuer.url, audience: 'stemma', claims: { sub }, ...each };
    await admin.registry.putGrant(`${sub}-${n}`, terms);
  }
  return admin.as(await issuer.sign({ sub }));
}

it("keeps one caller's read of production from another who has only the same default", async () => {
  const admin = await serveEnvironments();
  const prod = { environments: ['prod'], defaultEnvironment: 'prod' };
  const job = await bearerOf(admin, await startIssuer(), 'job', [
    { read: ['ios'] },
    { read: ['web'], ...prod },
  ]);
  const issued = await admin.post('/api/-/tokens', { name: 'app', read: ['ios'], ...prod });
  const app = admin.as(issued.body.token);

  const path = '/api/ios/latest/output';
  expect((await job.get(path)).status).toBe(403);
  for (const _ of [1, 2]) expect((await app.get(path)).body).toEqual({ at: 'prod' });
  expect((await job.get(path)).status).toBe(403);
});

it('gives any caller at any URL what the route would, whoever read before', async () => {
  const admin = await serveEnvironments({ public: ['web', 'ios@staging'] });
  const issuer = await startIssuer();
  const rights = fc
    .record({
      read: fc.subarray(['ios', 'web'], { minLength: 1 }),
      environments: fc.subarray(['staging', 'prod']),
      hasDefault: fc.boolean(),
    })
    .map(({ hasDefault, ...rest }) => ({
      ...rest,
      ...(hasDefault && { defaultEnvironment: rest.environments.at(-1) }),
    }));
  const callers = [admin, admin.as(undefined), admin.as('wrong')];
  for (const [n, each] of fc.sample(rights, 6).entries())
    callers.push(
      admin.as((await admin.post('/api/-/tokens', { name: `t${n}`, ...each })).body.token),
    );
  for (const [n, each] of fc.sample(fc.array(rights, { minLength: 2, maxLength: 3 }), 12).entries())
    callers.push(await bearerOf(admin, issuer, `job${n}`, each));

  const read = fc.record({
    by: fc.nat(callers.length - 1),
    platform: fc.constantFrom('ios', 'web'),
    environment: fc.constantFrom('', '', '@staging', '@prod'),
    view: fc.constantFrom('/output', '/output', ''),
    query: fc.constantFrom('', '?reader=canary', '?reader=other'),
  });
  const seen = ({ status, text, headers: { date, ...headers } }) => ({ status, text, headers });
  const statuses = new Set();
  for (const { by, platform, environment, view, query } of fc.sample(read, 600)) {
    const path = `/api/${platform}${environment}/latest${view}${query}`;
    const warm = seen(await callers[by].get(path));
    // The shortcut never learns a URL with a parameter that it does not know.
    const cold = seen(await callers[by].get(`${path}${query ? '&' : '?'}cold=1`));
    expect(warm, `caller ${by} at ${path}`).toEqual(cold);
    statuses.add(warm.status);
  }
  expect([...statuses].sort()).toEqual([200, 401, 403, 404]);
});
