import { expect, it } from 'vitest';
import { proposal } from '../../src/core/kinds/proposal.js';
import { serve } from '../support/http.js';
import { signOn, startIssuer } from '../support/issuer.js';
import { put, serveForProposals, withProposals } from '../support/proposals.js';
import { postgres, STORES, sqlite } from '../support/stores.js';

const at = (id, rest = '') => `/api/-/proposals/${id}${rest}`;
const TIME = expect.stringMatching(/^\d{4}-\d\d-\d\dT/);
const CORE = (n, more) => [put('core/1.0.0', { n, ...more })];

/** A caller that waits for what any other has committed, as one who was sent a link would have to. */
function following(api, latest) {
  const call = (method) => async (path, body) => {
    await api.get(`/api/schemas?minRevision=${latest()}`);
    return api[method](path, body);
  };
  return withProposals({ ...api, get: call('get'), put: call('put'), post: call('post') });
}

/** Ana and Bo may write, and all takes one approval. */
async function twoPeople({ store = sqlite, isApart = false, signsOn = false } = {}) {
  const issuer = signsOn ? await startIssuer() : undefined;
  const options = { db: await store.locate(), ...issuer?.options };
  const { admin, issue, registry } = await serveForProposals(options);
  const other = isApart ? await serve({}, { adminToken: 'the-admin-token', ...options }) : admin;
  const rights = { write: '*', environments: '*' };
  await other.put('/api/-/grants/devs', { claims: { groups: 'dev' }, ...rights });
  const bo = signsOn
    ? await signOn(other, { sub: 'bo', groups: ['dev'], email: 'bo' })
    : other.as((await other.post('/api/-/tokens', { name: 'bo', ...rights })).body.token);
  const ana = await issue('ana');
  await admin.put('/api/-/policies/all', { platforms: '*', approvals: 1 });
  const latest = () => Math.max(registry.revision, other.registry.revision);
  return { admin, issue, registry, ana: following(ana, latest), bo: following(bo, latest) };
}

it.for([
  { name: 'on one server' },
  { name: 'across two servers on PostgreSQL', store: postgres, isApart: true },
  { name: 'there, with an approver who signs on', store: postgres, isApart: true, signsOn: true },
])('two people amend, comment, merge, reopen, land and undo, $name', async (setting) => {
  const { admin, ana, bo } = await twoPeople(setting);
  await admin.put('/api/-/policies/all', { platforms: '*', approvals: 1, undoSeconds: 600 });
  const stages = [{ readers: ['r'] }];
  const first = (await ana.propose('p', CORE(2), { stages, message: 'Two' })).body;
  await bo.post(at('p', '/comments'), { text: 'Why <b>not</b> 3?' });
  await ana.propose('p', CORE(3), { stages, message: 'Three' });
  expect((await bo.approve('p', first.digest)).status).toBe(409);
  const { digest, amendment } = await bo.show('p');
  expect(amendment).toMatchObject({ author: 'ana', edits: [{ path: '/n', from: 2, to: 3 }] });

  await bo.approve('p');
  await ana.post(at('p', '/comments'), { text: 'Thanks' });
  await ana.propose('p', CORE(3), { stages, message: 'Three, as asked' });
  expect(await bo.show('p')).toMatchObject({
    digest,
    approvals: ['bo'],
    message: 'Three, as asked',
    comments: [
      { author: 'bo', time: TIME, text: 'Why <b>not</b> 3?' },
      { author: 'ana', text: 'Thanks' },
    ],
  });
  expect((await bo.post(at('p', '/advance'), { stage: 0, digest: first.digest })).body.code).toBe(
    'rollout_conflict',
  );
  await bo.post(at('p', '/advance'), { stage: 0, digest });

  await bo.propose('q', CORE(1, { m: 1 }));
  await ana.approve('q');
  await bo.advance('q', 0);
  expect(await ana.read('core', '?reader=r')).toEqual({ n: 3, m: 1 });
  await bo.abort('p');
  expect(await ana.show('p')).toMatchObject({
    openedAt: first.openedAt,
    endedAt: TIME,
    endedBy: 'bo',
    edits: [{ path: '/n', from: 1, to: 3 }],
  });

  await bo.propose('q', CORE(1, { m: 2 }));
  await ana.approve('q');
  await bo.advance('q', 0);
  expect((await ana.post(at('p', '/reopen'))).body).toMatchObject({
    state: 'open',
    seed: first.seed,
    stages,
    approvals: [],
    comments: { length: 2 },
  });
  expect((await ana.advance('p', 0)).body.code).toBe('approval_required');
  await bo.approve('p');
  await ana.advance('p', 0);
  const { revision } = (await ana.advance('p', 1)).body;
  expect(await bo.show('p')).toMatchObject({
    state: 'landed',
    landedRevision: revision,
    endedBy: 'ana',
  });
  expect(await bo.read('core')).toEqual({ n: 3, m: 2 });

  await bo.post(`/api/-/commits/${revision}/revert?merge=true`);
  expect(await ana.read('core')).toEqual({ n: 1, m: 2 });
});

it('reopens only what is aborted or stale, with the rights and checks of sending', async () => {
  const { admin, issue } = await serveForProposals();
  const reopen = async (api, id = 'p') => (await api.post(at(id, '/reopen'))).body;
  await admin.propose('p', CORE(2, { m: 1 }));
  expect((await reopen(admin)).code).toBe('rollout_conflict');
  await admin.put('/api/core/1.0.0', { n: 5 });
  expect(await reopen(admin)).toMatchObject({
    code: 'revision_conflict',
    details: { paths: ['/n'] },
  });
  await admin.put('/api/core/1.0.0', { n: 1, other: 1 });
  expect((await reopen(await issue('app', { write: ['app'], read: '*' }))).code).toBe('forbidden');
  expect((await reopen(await issue('solo', { write: ['solo'] }))).code).toBe('not_found');
  await admin.put('/api/-/contracts/c', {
    platform: 'core',
    schema: { properties: { n: { maximum: 1 } } },
  });
  expect((await reopen(admin)).code).toBe('contract_violation');
  await admin.delete('/api/-/contracts/c');
  expect((await reopen(admin)).changes).toMatchObject(CORE(2, { m: 1, other: 1 }));
  await admin.advance('p', 0);
  expect((await reopen(admin)).error).toContain('has landed');
});

it('warns that a landing would abort a rollout', async () => {
  const { admin } = await serveForProposals();
  await admin.propose('rolling', CORE(2), { stages: [{ percent: 5 }] });
  await admin.advance('rolling', 0);
  await admin.propose('clashing', CORE(3));
  await admin.propose('beside', CORE(1, { m: 1 }));
  expect((await admin.show('clashing')).warnings).toMatchObject([
    { code: 'aborts_proposal', id: 'rolling' },
  ]);
  expect((await admin.show('beside')).warnings ?? []).toEqual([]);
  expect((await admin.show('rolling')).state).toBe('rolling');
});

it.for(STORES)(
  'on $name, lists the newest first, and keeps no ended one in memory',
  async ({ locate }) => {
    const db = await locate();
    const { admin, registry } = await serveForProposals({ db });
    for (const id of ['m', 'z', 'a', 'k']) await admin.propose(id, [put(`${id}/1.0.0`, {})]);
    await admin.abort('z');
    await admin.advance('a', 0);
    const ids = async (query) =>
      (await admin.get(`/api/-/proposals${query}`)).body.map(({ id }) => id).join('');
    expect(await ids('')).toBe('akmz');
    expect([
      await ids('?limit=3'),
      await ids('?limit=1&before=a'),
      await ids('?limit=9&state=aborted'),
    ]).toEqual(['kaz', 'z', 'z']);
    expect([...proposal.list(registry.engine.snapshot).keys()].sort()).toEqual(['k', 'm']);
  },
);

it('takes comments only from those who may see the message, and forgets them with the edits', async () => {
  const { admin, issue } = await serveForProposals();
  await admin.propose('p', CORE('hunter2'));
  const comment = async (api, text) => (await api.post(at('p', '/comments'), { text })).status;
  const heir = await issue('heir', { write: ['app'] });
  expect([
    await comment(admin, 'It was hunter2'),
    await comment(admin, ' '),
    await comment(heir, 'Hi'),
  ]).toEqual([200, 400, 403]);
  expect((await heir.show('p')).comments).toEqual([]);

  await admin.abort('p');
  await admin.post('/api/-/forget', { id: 'core/1.0.0', upTo: admin.registry.revision });
  expect(await admin.show('p')).toMatchObject({ forgotten: true, comments: [] });
  expect((await admin.get('/api/-/backup')).text).not.toContain('hunter2');
  expect((await admin.post(at('p', '/reopen'))).status).toBe(410);

  await admin.propose('p', CORE(2));
  expect((await admin.show('p')).comments).toEqual([]);
});
