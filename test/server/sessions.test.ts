import { expect, it } from 'vitest';
import { startServer } from '../../src/index.js';
import { caller, serve } from '../support/http.js';
import { serveTenants } from '../support/tenants.js';

async function signIn(api, headers) {
  const [header] = (await api.post('/api/-/session', undefined, headers)).headers['set-cookie'];
  const [cookie] = header.split(';');
  return { header, cookie, ...caller(api.url, { cookie: `other=1; ${cookie}`, origin: api.url }) };
}

it("has its token's rights, in a cookie that is not the token, until that is revoked", async () => {
  const { admin, issue } = await serveTenants();
  const expiresAt = new Date(Date.now() + 3.6e6);
  const team = await issue({ write: ['app'], expiresAt });
  const session = await signIn(team, { 'x-forwarded-proto': 'https' });
  expect(session.header).toBe(
    `${session.cookie}; Path=/; Expires=${expiresAt.toUTCString()}; HttpOnly; SameSite=Strict; Secure`,
  );
  expect(session.cookie).not.toContain(team.token);
  expect((await admin.as(session.cookie.split('=')[1]).get('/api/app')).status).toBe(401);

  expect((await session.get('/api/-/session')).body).toMatchObject({
    open: false,
    caller: { name: 'team', write: ['app'] },
  });
  expect([
    (await session.put('/api/app/4.0.0', {})).status,
    (await session.get('/api/other')).status,
  ]).toEqual([201, 404]);
  expect((await session.post('/api/-/session')).status).toBe(401);
  expect((await admin.get('/api/-/tokens')).body).toHaveLength(1);

  await admin.delete(`/api/-/tokens/${team.id}`);
  expect((await session.get('/api/app')).status).toBe(401);
  expect((await session.get('/api/-/session')).body).toEqual({ open: false, caller: null });
});

it('writes only from its own origin, even if another is allowed to use tokens', async () => {
  const other = 'https://app.example.com';
  const { admin } = await serveTenants({ cors: [other] });
  const { cookie } = await signIn(admin);
  for (const headers of [
    {},
    { origin: other },
    { origin: 'null' },
    { origin: 'http://127.0.0.1:1' },
    { origin: admin.url, 'sec-fetch-site': 'same-site' },
  ]) {
    expect((await caller(admin.url, { cookie, ...headers }).post('/api/new')).status).toBe(403);
  }
});

it('ends on signing out, and when the admin token is changed', async () => {
  const api = await serve({}, { adminToken: 'first' });
  const [left, kept] = [await signIn(api), await signIn(api)];
  await left.delete('/api/-/session');
  expect([
    (await left.get('/api/schemas')).status,
    (await kept.get('/api/schemas')).status,
  ]).toEqual([401, 200]);

  const changed = await startServer(api.registry, {
    port: 0,
    logLevel: 'silent',
    adminToken: 'second',
  });
  expect((await caller(changed.url, { cookie: kept.cookie }).get('/api/schemas')).status).toBe(401);
  await changed.close();
});

it.each([
  [{}, '/'],
  [{ 'stemma-root': '/' }, '/'],
  [{ 'stemma-root': '/tools/api/config/' }, '/tools/api/config/'],
])('given %o, sets and clears the cookie at %s', async (headers, path) => {
  const session = await signIn(await serve({}, { adminToken: 'secret' }), headers);
  expect(session.header).toContain(`; Path=${path}; `);
  const [cleared] = (await session.delete('/api/-/session', headers)).headers['set-cookie'];
  expect(cleared).toContain(`stemma_session=; Path=${path}; Expires=Thu, 01 Jan 1970`);
});

it.each(['', 'config/', '/config', '/a; Domain=example.com/', '/a b/', `/${'a'.repeat(1024)}/`])(
  'refuses a root that is no cookie path, and keeps the session (%#)',
  async (root) => {
    const api = await serve({}, { adminToken: 'secret' });
    const session = await signIn(api);
    const headers = { 'stemma-root': root };
    for (const answer of [
      await api.post('/api/-/session', undefined, headers),
      await session.delete('/api/-/session', headers),
    ]) {
      expect([answer.status, answer.headers['set-cookie']]).toEqual([400, undefined]);
    }
    expect((await session.get('/api/schemas')).status).toBe(200);
  },
);
