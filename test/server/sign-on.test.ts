import { createHash } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { generateKeyPair } from 'jose';
import { expect, it, onTestFinished, vi } from 'vitest';
import { restoreBackup } from '../../src/index.js';
import { serve } from '../support/http.js';
import { signOn, startIssuer } from '../support/issuer.js';
import { stemma } from '../support/processes.js';
import { put, serveForProposals, withProposals } from '../support/proposals.js';
import { scratch } from '../support/scratch.js';
import { postgres, sqlite } from '../support/stores.js';
import { eventually } from '../support/watch.js';

const HOUR = 3_600_000;
const statusOf = async (api, path = 'app') => (await api.get(`/api/${path}/latest/output`)).status;

async function serveTeam(grants = {}, options = {}) {
  const issuer = await startIssuer();
  const served = await serveForProposals({ ...issuer.options, ...options });
  for (const [id, terms] of Object.entries(grants))
    expect((await served.admin.put(`/api/-/grants/${id}`, terms)).status).toBe(200);
  return { ...served, issuer };
}
const DEVS = { devs: { claims: { groups: 'dev' }, write: '*', environments: '*' } };
const DEV = { groups: ['x', 'dev'], email: 'ana@example.com' };

function travel(milliseconds) {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + milliseconds });
  onTestFinished(() => vi.useRealTimers());
}

it('signs in by the code flow with PKCE, across two servers and under a sub-path', async () => {
  const db = await postgres.locate();
  const { admin, issuer } = await serveTeam(DEVS, { db });
  const ana = await signOn(admin, DEV, {
    next: '/ui/log?a="b"',
    finishAt: await serve({}, { db, ...issuer.options }),
  });
  expect(ana.asked).toMatchObject({
    redirect_uri: 'https://config.example/sub/auth/callback',
    code_challenge: createHash('sha256').update(issuer.verifier).digest('base64url'),
  });
  expect(ana.login.headers['set-cookie'][0]).toMatch(
    /Path=\/sub\/auth\/callback; Max-Age=600; HttpOnly; SameSite=Lax; Secure$/,
  );
  expect(ana.session).toMatch(/Path=\/sub\/; .*HttpOnly; SameSite=Strict; Secure$/);
  expect(ana.page.text).toContain('url=https://config.example/sub/ui/log?a=%22b%22"');
  await ana.put('/api/solo/1.0.0', {});
  expect((await ana.get('/api/-/commits')).body[0].author).toBe('ana@example.com');
  travel(12 * HOUR);
  expect(await statusOf(ana)).toBe(401);
});

it('never sends the browser on to another site', async () => {
  const { admin } = await serveTeam();
  for (const next of [
    'https://evil.example',
    '//evil.example',
    '/\\evil.example',
    '/ui/../../other',
    '/ui/%2e%2e/%2e%2e/x',
    'javascript:1',
  ])
    expect((await signOn(admin, {}, { next })).page.text, next).toContain(
      'url=https://config.example/sub/"',
    );
});

it('refuses a callback that is not of this browser, provider, client or time', async () => {
  const { admin, issuer } = await serveTeam(DEVS);
  const other = await signOn(admin, DEV);
  async function refused(claims, tamper) {
    const { page, session } = await signOn(admin, claims, { tamper });
    expect([page.status, session], page.text).toEqual([400, undefined]);
    return page.text;
  }
  await refused({}, (parts) => ({ ...parts, cookie: '' }));
  await refused({}, (parts) => ({ ...parts, state: `${parts.state}x` }));
  for (const claims of [
    { nonce: other.asked.nonce },
    { nonce: undefined },
    { iss: 'https://other.example' },
    { aud: 'other' },
    { exp: 1 },
  ])
    await refused(claims);
  const denied = ({ code: _, ...parts }) => ({
    ...parts,
    error: 'access_denied',
    error_description: '<b>no</b>',
  });
  expect(await refused({}, denied)).toContain('&#60;b&#62;no');
  issuer.userInfo = { sub: 'someone else' };
  await refused({});
  [issuer.userInfo, issuer.forgery] = [{}, await generateKeyPair('RS256')];
  await refused({});
});

it('starts while the provider is down, and follows its new keys and its way to authenticate', async () => {
  const issuer = await startIssuer();
  issuer.isDown = true;
  const api = await serve({}, issuer.options);
  expect([(await api.get('/auth/login')).status, (await api.get('/api/schemas')).status]).toEqual([
    503, 401,
  ]);
  issuer.isDown = false;
  expect((await signOn(api, {})).page.status).toBe(200);
  await issuer.rotate();
  issuer.takesBasic = false;
  expect((await signOn(api, {})).page.status).toBe(200);
  issuer.isDown = true;
  expect((await signOn(api, {})).page.status).toBe(503);
});

it('spends a code once when UserInfo refuses, and says who refused', async () => {
  const { admin, issuer } = await serveTeam();
  issuer.userInfo = { error: 'invalid_token' };
  const { page } = await signOn(admin, {});
  expect([page.status, page.text]).toEqual([400, expect.stringContaining('UserInfo answered 401')]);
  expect(issuer.requests.filter((path) => path === '/token')).toHaveLength(1);
});

it('shows a person and an admin the claims that arrived, and why an address does not count', async () => {
  const { admin } = await serveTeam({ ana: { claims: { email: DEV.email }, read: '*' } });
  const shown = { claims: DEV, claimsHint: expect.stringContaining('verified'), grants: [] };
  const { caller } = (await (await signOn(admin, DEV)).get('/api/-/session')).body;
  expect(caller).toMatchObject(shown);
  expect((await admin.get(`/api/-/people/${caller.person.id}`)).body).toMatchObject(shown);
  expect((await admin.get('/api/-/people/nobody')).status).toBe(404);

  await signOn(admin, { ...DEV, email_verified: true });
  const env = { STEMMA_URL: admin.url, STEMMA_TOKEN: 'the-admin-token' };
  expect(await stemma(['person', 'show', DEV.email], { env })).toMatchObject({
    stdout: expect.stringMatching(/^groups +\["x","dev"\]$/m),
    stderr: 'ana@example.com has the grants ana.\n',
  });
});

it('shows a person with no grant nothing but whom to ask, and why their groups are missing', async () => {
  const { admin } = await serveTeam(DEVS, { contact: '#config' });
  const ana = await signOn(admin, { _claim_names: { groups: 'src1' } });
  expect(ana.page.text).toContain('Ask #config');
  expect((await ana.get('/api/-/session')).body).toMatchObject({
    caller: { rights: [], lacksGroups: true },
    signOn: { contact: '#config' },
  });
  for (const path of ['-/environments', '-/commits', 'schemas', '-/tokens'])
    expect((await ana.get(`/api/${path}`)).status).toBe(403);
  expect((await ana.delete('/api/-/session')).status).toBe(200);
});

it('matches claims, lists and paths, and an address only if its own source has verified it', async () => {
  const { admin, issuer } = await serveTeam({
    mail: { claims: { email: 'a@x' }, read: ['app'] },
    both: { claims: { 'realm.roles': 'r', id: 7 }, read: ['app'] },
    ci: {
      claims: { job: 'push' },
      issuer: 'https://ci.example',
      audience: 'stemma',
      read: ['app'],
    },
  });
  const cases = [
    [200, { email: 'a@x', email_verified: true }],
    [200, {}, { email: 'a@x', email_verified: true }],
    [200, { email: 'A@X', email_verified: true }],
    [403, { email: 'a@x' }],
    [403, { email: 'a@x', email_verified: false }],
    [403, { email: 'a@x' }, { email: 'b@x', email_verified: true }],
    [403, { email_verified: true }, { email: 'a@x' }],
    [200, { realm: { roles: ['q', 'r'] } }, { id: '7' }],
    [403, { realm: { roles: ['r'] } }],
    [403, { job: 'push' }],
  ];
  for (const [status, claims, userInfo = {}] of cases) {
    issuer.userInfo = userInfo;
    expect(await statusOf(await signOn(admin, claims)), JSON.stringify([claims, userInfo])).toBe(
      status,
    );
  }
});

it('never combines two grants into a third right, and follows a change of one', async () => {
  const { admin, registry } = await serveTeam({
    one: { claims: {}, write: ['core', 'app'], environments: ['staging'] },
    two: { claims: {}, read: ['so*'], environments: ['prod'] },
  });
  await registry.put('core@prod', { n: 'secret' });
  await registry.put('solo@staging', { s: 'secret' });
  const ana = await signOn(admin, {});
  expect(
    await Promise.all(
      ['core@staging', 'solo@prod', 'core@prod', 'solo@staging'].map((facet) =>
        statusOf(ana, facet),
      ),
    ),
  ).toEqual([200, 200, 403, 403]);
  expect((await ana.put('/api/solo@staging/overlay', {})).status).toBe(403);
  for (const of of ['output', 'content'])
    expect((await ana.get(`/api/-/export?environments=true&of=${of}`)).text).not.toContain(
      'secret',
    );
  expect((await ana.put('/api/app/1.0.0', { '@extends': 'solo' })).body.error).toContain(
    'would take in solo',
  );
  expect(
    (await ana.put('/api/app/1.0.0?dryRun=true', { '@extends': 'core/^1' })).body.reached,
  ).toEqual(['staging']);

  const [kept, lost] = [
    await (await signOn(admin, { sub: 'bo' })).watch('/api/core/latest/watch'),
    await ana.watch('/api/solo/latest/watch'),
  ];
  await admin.put('/api/-/grants/unrelated', { claims: { a: 1 }, read: '*' });
  await registry.put('core/1.0.0', { n: 2 });
  await eventually(() => kept.events).toHaveLength(2);
  await admin.delete('/api/-/grants/two');
  expect(await statusOf(ana, 'solo')).toBe(404);
  await eventually(() => lost.ended).toBe(true);
});

it("bounds a person's tokens by their grants and by 90 days, and lets an admin end them all", async () => {
  const { admin, registry } = await serveTeam({
    devs: { claims: { groups: 'dev' }, write: ['a*'], read: ['core'] },
  });
  const [ana, bo] = [
    await signOn(admin, DEV),
    await signOn(admin, { ...DEV, sub: 'bo', email: 'bo@x' }),
  ];
  const make = (terms, maker = ana) => maker.post('/api/-/tokens', { name: 'mine', ...terms });
  const tooMuch = [
    { admin: true },
    { read: ['solo'] },
    { write: ['core'] },
    { read: '*', environments: ['prod'] },
  ];
  for (const terms of tooMuch) expect((await make(terms)).status).toBe(403);
  expect(
    (await make({ read: '*', expiresAt: new Date(Date.now() + 91 * 24 * HOUR).toJSON() })).status,
  ).toBe(400);

  const { id, token } = (await make({ write: '*', environments: '*' })).body;
  const [mine, narrow] = [admin.as(token), admin.as((await make({ read: ['core'] })).body.token)];
  const rights = async () => [
    await statusOf(mine),
    await statusOf(mine, 'solo'),
    await statusOf(mine, 'app@prod'),
    await statusOf(narrow),
  ];
  expect(await rights()).toEqual([200, 404, 403, 404]);
  expect([
    (await mine.put('/api/core/1.0.0', {})).status,
    (await make({ read: '*' }, mine)).status,
  ]).toEqual([403, 403]);
  expect([
    (await bo.get('/api/-/tokens')).body,
    (await bo.delete(`/api/-/tokens/${id}`)).status,
  ]).toEqual([[], 404]);
  expect(Date.parse((await ana.get('/api/-/tokens')).body[0].expiresAt) - Date.now()).toBeCloseTo(
    90 * 24 * HOUR,
    -6,
  );

  const [file, db] = [join(scratch(), 'backup'), await sqlite.locate()];
  await writeFile(file, registry.backup());
  await restoreBackup({ file, db });
  const restored = (await serve({}, { db })).as(token);
  expect([await statusOf(restored), await statusOf(restored, 'solo')]).toEqual([200, 404]);

  await signOn(admin, { email: 'ana@example.com' });
  expect([await statusOf(mine), await statusOf(ana)]).toEqual([403, 403]);
  const run = (...words) =>
    stemma([...words, '--url', admin.url], { env: { STEMMA_TOKEN: 'the-admin-token' } });
  expect((await run('person', 'list')).stdout).toMatch(
    /ana@example.com +no grant +2 sessions, 2 tokens/,
  );
  await run('person', 'revoke', 'ana@example.com');
  expect([await statusOf(mine), await statusOf(ana), await statusOf(bo)]).toEqual([401, 401, 200]);
});

it("does not let an admin's personal token make another", async () => {
  const { admin } = await serveTeam({ all: { claims: {}, admin: true } });
  const { token } = (
    await (await signOn(admin, {})).post('/api/-/tokens', { name: 'mine', admin: true })
  ).body;
  expect((await admin.as(token).post('/api/-/tokens', { name: 'more', admin: true })).status).toBe(
    403,
  );
});

it('counts a person once with all their tokens, and never as a token of that name', async () => {
  const { admin, registry } = await serveTeam(DEVS);
  await registry.putPolicy('two', { platforms: ['so*'], approvals: 2, approvers: ['grant:devs'] });
  await registry.putPolicy('named', {
    platforms: ['core'],
    approvals: 1,
    approvers: ['token:boss'],
  });
  const withToken = async (sub) => {
    const person = await signOn(admin, { groups: 'dev', sub, name: 'boss' });
    const { token } = (await person.post('/api/-/tokens', { name: 'boss', write: '*' })).body;
    return [withProposals(person), withProposals(admin.as(token))];
  };
  const [[ana, anasToken], [bo, bosToken]] = [await withToken('ana'), await withToken('bo')];
  expect((await ana.put('/api/solo/1.0.0', {})).body.code).toBe('approval_required');
  await ana.propose('p', [put('solo/1.0.0', {})]);
  await ana.propose('q', [put('core/1.0.0', {})]);
  expect([(await anasToken.approve('p')).status, (await bosToken.approve('q')).status]).toEqual([
    403, 403,
  ]);
  await bo.approve('p');
  expect((await bosToken.approve('p')).body.needs).toEqual([{ policy: 'two', missing: 1 }]);
});

it('takes the JWTs that a grant names, and contacts no other issuer', async () => {
  const { admin, registry } = await serveTeam();
  const [ci, stranger] = [await startIssuer(), await startIssuer()];
  const terms = { issuer: ci.url, audience: 'stemma', claims: { repository_id: '7' }, write: '*' };
  for (const odd of [
    { claims: {} },
    { audience: undefined },
    { issuer: 'http://ci.example' },
    { claims: { a: ['b'] } },
  ])
    expect((await admin.put('/api/-/grants/ci', { ...terms, ...odd })).status).toBe(400);
  await admin.put('/api/-/grants/ci', terms);
  await admin.put('/api/-/grants/people', { claims: {}, admin: true });

  const bearing = async (claims, key) =>
    withProposals(admin.as(await ci.sign({ repository_id: '7', ...claims }, key)));
  const job = await bearing({ sub: 'repo:a/b' });
  await job.put('/api/solo/1.0.0', {});
  expect((await job.get('/api/-/commits')).body[0].author).toBe('repo:a/b');
  expect([
    (await job.get('/api/-/tokens')).status,
    (await job.post('/api/-/session')).status,
  ]).toEqual([403, 403]);

  const now = Date.now() / 1000;
  const unsigned =
    `${btoa('{"alg":"none"}')}.${(await ci.sign({ repository_id: '7' })).split('.')[1]}.x`.replaceAll(
      '=',
      '',
    );
  const refused = [
    { repository_id: '8' },
    { aud: 'other' },
    { exp: now - 1 },
    { exp: undefined },
    { nbf: now + 600 },
    { sub: undefined },
    { sub: '' },
    { sub: null },
  ];
  const callers = [
    ...(await Promise.all(refused.map((each) => bearing(each)))),
    await bearing({}, await generateKeyPair('RS256')),
  ];
  for (const each of [
    ...callers,
    admin.as(unsigned),
    admin.as(await stranger.sign({ repository_id: '7' })),
  ])
    expect(await statusOf(each)).toBe(401);
  expect(stranger.requests).toEqual([]);
  expect((await (await bearing({ aud: 'typo' })).get('/api/schemas')).body.error).toContain(
    'audience "typo"',
  );
  await admin.put('/api/-/grants/boss', { ...terms, claims: { repository_id: '9' }, admin: true });
  const minted = await (await bearing({ repository_id: '9' })).post('/api/-/tokens', {
    name: 'lasting',
    admin: true,
  });
  expect(minted.body.error).toBe('a JWT cannot make a token, which would outlast it');

  await ci.rotate();
  await eventually(async () => statusOf(await bearing({}))).toBe(200);
  await registry.putPolicy('all', { platforms: '*', approvals: 1 });
  await registry.propose('p', [put('solo/1.0.0', { s: 5 })]);
  expect((await job.approve('p')).status).toBe(403);

  ci.isDown = true;
  await ci.rotate();
  await eventually(async () => statusOf(await bearing({}))).toBe(503);
  expect(await statusOf(job)).toBe(200);
  travel(601_000);
  expect(await statusOf(job)).not.toBe(200);
});

it('warns of an environment or a grant that does not exist', async () => {
  const { admin } = await serveTeam(DEVS);
  const saved = [
    await admin.put('/api/-/grants/g', { claims: {}, read: '*', environments: ['prod', 'prd'] }),
    await admin.put('/api/-/policies/p', {
      platforms: '*',
      approvals: 1,
      approvers: ['grant:devs', 'grant:dves'],
    }),
  ];
  expect(saved.flatMap(({ body }) => body.warnings.map(({ message }) => message))).toEqual([
    'grant g: there is no environment "prd" yet',
    'policy p: there is no grant "dves" yet',
  ]);
});

it("ends a person's streams when they are revoked, and a JWT's when it expires", async () => {
  const { admin, issuer } = await serveTeam(DEVS);
  const ci = { issuer: issuer.url, audience: 'stemma', claims: { sub: 'someone' }, read: '*' };
  await admin.put('/api/-/grants/ci', ci);
  const job = admin.as(await issuer.sign({}));
  const ofPerson = await (await signOn(admin, DEV)).watch('/api/app/latest/watch');
  const ofJob = await job.watch('/api/app/latest/watch');
  await eventually(() => [ofPerson.events.length, ofJob.events.length]).toEqual([1, 1]);

  await admin.delete(`/api/-/people/${(await admin.get('/api/-/people')).body[0].id}`);
  await eventually(() => ofPerson.ended).toBe(true);
  expect(ofJob.ended).toBe(false);
  travel(HOUR);
  await eventually(() => ofJob.ended).toBe(true);
  expect(await statusOf(job)).toBe(401);
});
