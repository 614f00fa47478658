import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { restoreBackup } from '../../src/index.js';
import { serve } from '../support/http.js';
import { scratch } from '../support/scratch.js';
import { serveTenants } from '../support/tenants.js';
import { eventually } from '../support/watch.js';

function skipAhead(milliseconds) {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + milliseconds });
  onTestFinished(() => void vi.useRealTimers());
}

it("ends open mode for good with an admin's token, in backups too", async () => {
  const api = await serve();
  expect((await api.post('/api/-/tokens', { name: 'app', read: '*' })).status).toBe(400);
  const { id, token } = (await api.post('/api/-/tokens', { name: 'ops', admin: true })).body;
  const refused = await api.get('/api/schemas');
  expect([refused.status, refused.headers['www-authenticate'], api.registry.revision]).toEqual([
    401,
    'Bearer',
    0,
  ]);

  const admin = api.as(token);
  expect((await admin.get('/api/-/tokens', { host: 'config.example.com' })).body).toEqual([
    {
      id,
      name: 'ops',
      read: [],
      write: [],
      admin: true,
      createdAt: expect.any(String),
      expiresAt: null,
      lastUsedAt: expect.any(String),
    },
  ]);
  expect((await admin.delete(`/api/-/tokens/${id}`)).body.code).toBe('last_admin');

  const [file, db] = ['backup', 'new.db'].map((name) => join(scratch(), name));
  writeFileSync(file, (await admin.get('/api/-/backup')).text);
  await restoreBackup({ file, db });
  const rescued = await serve({}, { db, adminToken: 'rescue' });
  expect((await rescued.as(token).delete(`/api/-/tokens/${id}`)).status).toBe(200);
  await rescued.server.close();
  await rescued.registry.close();
  expect((await (await serve({}, { db })).get('/api/schemas')).status).toBe(401);
});

it.each([
  [{}, 'needs "read", "write" or "admin"'],
  [{ read: 'app' }, '"/read" must match'],
  [{ read: ['app/*'] }, 'not a valid platform name'],
  [{ admin: true, expiresAt: '2001-01-01' }, 'in the past'],
  [{ admin: true, expiresAt: '2999-02-30' }, 'is not a time'],
  [{ admin: true, expiresAt: '2999-01-01T12:00' }, 'is not a time'],
])('refuses the token %j', async (terms, message) => {
  const api = await serve({}, { adminToken: 'a' });
  expect((await api.post('/api/-/tokens', { name: 'n', ...terms })).body.error).toContain(message);
});

it('lets a token expire, and ends its streams', async () => {
  const team = await (await serveTenants()).issue({
    read: '*',
    expiresAt: new Date(Date.now() + 3.6e6).toISOString(),
  });
  const stream = await team.watch('/api/app/latest/watch');
  expect([(await team.get('/api/app/latest')).status, (await team.get('/metrics')).status]).toEqual(
    [200, 200],
  );
  skipAhead(3.6e6);
  expect((await team.get('/api/app/latest')).status).toBe(401);
  await eventually(() => stream.ended).toBe(true);
});

it('refuses a write whose token is revoked while its body arrives', async () => {
  const { admin, issue } = await serveTenants();
  const { id, token } = await issue({ write: '*' });
  const headers = { authorization: `Bearer ${token}`, expect: '100-continue' };
  const write = request(`${admin.url}/api/app/9.0.0`, { method: 'PUT', headers });
  await once(write, 'continue');
  await admin.delete(`/api/-/tokens/${id}`);
  const [response] = await once(write.end('{}'), 'response');
  expect(response.resume().statusCode).toBe(401);
});

it('limits writes for each token, for a minute', async () => {
  const api = await serve({}, { adminToken: 'a', writeLimit: 2 });
  const team = api.as((await api.post('/api/-/tokens', { name: 'team', write: '*' })).body.token);
  await team.post('/api/a');
  await team.post('/api/b');
  const limited = await team.post('/api/c');
  expect([limited.status, Number(limited.headers['retry-after']) > 0]).toEqual([429, true]);
  expect([(await team.get('/api/a')).status, (await api.post('/api/d')).status]).toEqual([
    200, 201,
  ]);
  skipAhead(60_000);
  expect((await team.post('/api/c')).status).toBe(201);
});

it.each([
  [0, 429],
  [1, 401],
])('limits wrong tokens by address, with %i proxies trusted', async (trustProxy, neighbour) => {
  const { admin, issue } = await serveTenants({ authLimit: 2, trustProxy });
  const team = await issue({ read: '*' });
  const from = async (api, addresses) =>
    (await api.get('/api/schemas', { 'x-forwarded-for': addresses })).status;
  const guesser = admin.as('wrong');
  const statuses = [];
  for (const claimed of ['a', 'b', 'c']) statuses.push(await from(guesser, `${claimed}, guesser`));
  expect(statuses).toEqual([401, 401, 429]);
  expect([await from(guesser, 'neighbour'), await from(team, 'guesser')]).toEqual([neighbour, 200]);
  // The chosen admin token works only from where it has worked before.
  expect(await from(admin, 'guesser')).toBe(trustProxy ? 429 : 200);
});
