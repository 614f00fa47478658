import { expect, it, onTestFinished, vi } from 'vitest';
import { serve } from '../support/http.js';
import { put, serveForProposals, withProposals } from '../support/proposals.js';

const revert = (api, revision, query = '?merge=true') =>
  api.post(`/api/-/commits/${revision}/revert${query}`);

it('puts back only the keys that a commit changed', async () => {
  const api = withProposals(await serve({ 'a/1.0.0': { bad: 1, gone: 1, other: 1 } }));
  await api.put('/api/a/1.0.0', { bad: 2, added: { x: 1 }, other: 1 });
  await api.put('/api/a/1.0.0', { bad: 2, added: { x: 1, y: 1 }, other: 2 });
  expect((await revert(api, 2, '')).body).toMatchObject({
    code: 'revision_conflict',
    error: expect.stringContaining('"merge"'),
  });

  const undone = { bad: 1, gone: 1, added: { y: 1 }, other: 2 };
  await api.propose('back', undefined, { revert: 2, merge: true });
  expect(await api.read('a', '?proposal=back')).toEqual(undone);
  expect((await revert(api, 2)).status).toBe(200);
  expect(await api.read('a')).toEqual(undone);
});

it('names a key that has changed again', async () => {
  const api = await serve({ 'a/1.0.0': { n: 1, m: 1 } });
  for (const n of [2, 3]) await api.put('/api/a/1.0.0', { n, m: 2 });
  const { status, body } = await revert(api, 2);
  expect([status, body.code, body.details.paths]).toEqual([409, 'revision_conflict', ['/n']]);
});

/** Ana's change of `core` has landed with Bo's approval. */
async function landed(terms = { undoSeconds: 3600 }) {
  const { admin, issue, registry } = await serveForProposals();
  const [ana, bo, cy] = [await issue('ana'), await issue('bo'), await issue('cy')];
  await admin.put('/api/-/policies/prod', {
    platforms: ['app'],
    environments: ['prod'],
    approvals: 1,
    ...terms,
  });
  async function land(id, changes) {
    await ana.propose(id, changes);
    await bo.approve(id);
    return (await ana.advance(id, 0)).body.revision;
  }
  return {
    admin,
    ana,
    bo,
    cy,
    land,
    issue,
    registry,
    revision: await land('p', [put('core/1.0.0', { n: 2 })]),
  };
}

it.each(['ana', 'bo'])('lets %s undo a landing with no approval, and nobody else', async (name) => {
  const { cy, revision, land, ...people } = await landed();
  await land('later', [put('core/1.0.0', { n: 2, later: 1 })]);
  expect((await revert(cy, revision)).body).toMatchObject({
    code: 'approval_required',
    error: expect.stringContaining('only those who sent or approved it'),
  });
  const undone = await revert(people[name], revision);
  expect(await cy.read('app@prod')).toEqual({ n: 1, later: 1, own: 1 });
  // That would bring the value back, and is no landing.
  expect((await revert(people[name], undone.body.revision)).status).toBe(403);
});

it("does not undo a landing twice, when its value has become someone else's", async () => {
  const { admin, ana, bo, revision } = await landed();
  await revert(ana, revision);
  await bo.propose('again', [put('core/1.0.0', { n: 2 })]);
  await admin.approve('again');
  await bo.advance('again', 0);
  expect((await revert(ana, revision)).body.error).toContain(
    `revision ${revision + 1} has changed its keys`,
  );
});

it('allows no undo by default, after the time, or if another policy allows none', async () => {
  const never = await landed({});
  expect((await revert(never.ana, never.revision)).status).toBe(403);

  const { admin, ana, revision } = await landed();
  await admin.put('/api/-/policies/strict', { platforms: ['core'], approvals: 1 });
  expect((await revert(ana, revision)).body.error).toContain('the policy strict allows no undo');
  await admin.delete('/api/-/policies/strict');
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 3_601_000 });
  onTestFinished(() => vi.useRealTimers());
  expect((await revert(ana, revision)).body.error).toContain('allows an undo is over');
});

it('takes the right to write, which an approver may lack', async () => {
  const { issue, revision } = await landed();
  const reading = await issue('bo', { read: '*', environments: '*' });
  expect((await revert(reading, revision)).body.code).toBe('forbidden');
});

it('refuses an undo that would uncover a value which production never had', async () => {
  const { ana, land } = await landed();
  const revision = await land('mask', [
    { op: 'overlay', platform: 'app', environment: 'prod', content: { n: 5 } },
  ]);
  expect((await ana.put('/api/core/1.0.0', { n: 666 })).status).toBe(200);
  expect((await revert(ana, revision)).body).toMatchObject({
    code: 'approval_required',
    error: expect.stringContaining('app@prod/1.0.0 at "/n" would not return'),
  });
});

it('takes the approvals of a proposal whose guarded outputs an undo changes', async () => {
  const { ana, bo, revision } = await landed();
  await ana.propose('q', [put('app/1.0.0', { '@extends': 'core/^1', own: 2 })]);
  await bo.approve('q');
  await revert(ana, revision);
  expect((await ana.show('q')).approvals).toEqual([]);
});
