// The limits and the bad input of proposals, policies, grants, sign-on and webhooks.
import { expect, it } from 'vitest';
import { times } from '../../bench/support/measure.js';
import { serve } from '../support/http.js';
import { signOn, startIssuer } from '../support/issuer.js';
import { put, serveForProposals } from '../support/proposals.js';

const CORE = [put('core/1.0.0', { n: 2 })];
const HOOK = { url: 'http://127.0.0.1:1' };
const refusal = (status, words) => ({ status, body: { error: expect.stringContaining(words) } });

it.each([
  ['PUT', '-/policies/p', { platforms: [], approvals: 1 }, 400, 'at least one'],
  ['PUT', '-/policies/p', { platforms: '*', approvals: 1, approvers: ['ana'] }, 400, '"ana"'],
  ['PUT', '-/grants/g', { claims: { id: 1.5 }, read: '*' }, 400, 'must be whole'],
  ['PUT', '-/grants/g', { claims: { id: 2 ** 53 }, read: '*' }, 400, 'must be whole'],
  ['PUT', '-/webhooks/w', { url: 'mailto:a' }, 400, 'http://'],
  ['PUT', '-/webhooks/w', { ...HOOK, platforms: [] }, 400, 'at least one'],
  ['DELETE', '-/webhooks/w', undefined, 404, 'no webhook'],
  ['DELETE', '-/people/nobody', undefined, 404, 'no person'],
  ['POST', '-/commits', { merge: true, changes: CORE }, 400, 'baseRevision'],
  ['GET', 'app/latest/output?proposal=open&at=1', undefined, 400, 'not both'],
  ['GET', 'app/latest/output?proposal=ended', undefined, 409, 'has ended'],
  ['GET', '-/commits?proposal=open', undefined, 400, 'cannot read a candidate'],
  ['GET', 'app@prod/latest/output?at=3', undefined, 404, 'no environment "prod" at revision 3'],
])('%s %s %j', async (method, path, body, status, words) => {
  const { admin, registry } = await serveForProposals({ webhooksAllowPrivate: true });
  for (const id of ['open', 'ended']) await admin.propose(id, CORE);
  await admin.abort('ended');
  const { revision } = registry;
  expect(await admin.call(method, `/api/${path}`, body)).toMatchObject(refusal(status, words));
  expect(registry.revision).toBe(revision);
});

it('keeps at most 100 proposals live, and lets those be amended', async () => {
  const { admin, registry } = await serveForProposals();
  for (let n = 0; n < 100; n++) await registry.propose(`p${n}`, CORE);
  expect(await admin.propose('more', CORE)).toMatchObject(refusal(409, '100 proposals'));
  expect((await admin.propose('p0', CORE, { message: 'Amended' })).status).toBe(200);
  await admin.abort('p0');
  expect((await admin.propose('more', CORE)).body.state).toBe('open');
});

it('refuses a proposal of over 24 MiB', async () => {
  const { registry } = await serveForProposals();
  const changes = times(4, (n) => put(`big${n}/1.0.0`, { text: 'x'.repeat(6 * 2 ** 20) }));
  await expect(registry.propose('p', changes)).rejects.toMatchObject({
    code: 'too_large',
    message: expect.stringContaining('24 MiB'),
  });
});

it('keeps at most 100 webhooks, and lets those be changed', async () => {
  const { admin } = await serveForProposals({ webhooksAllowPrivate: true });
  const save = (id) => admin.put(`/api/-/webhooks/${id}`, HOOK);
  for (let n = 0; n < 100; n++) await save(`w${n}`);
  expect(await save('more')).toMatchObject(refusal(400, 'at most 100'));
  expect((await save('w0')).status).toBe(200);
});

it('gives a person at most 50 tokens', async () => {
  const { admin, registry } = await serveForProposals((await startIssuer()).options);
  await registry.putGrant('all', { claims: {}, read: '*' });
  const ana = await signOn(admin, {});
  const make = () => ana.post('/api/-/tokens', { name: 'mine', read: '*' });
  for (let n = 0; n < 50; n++) expect((await make()).body).toHaveProperty('token');
  expect(await make()).toMatchObject(refusal(400, 'at most 50'));
});

it('signs nobody in whose claims are over 64 KiB', async () => {
  const issuer = await startIssuer();
  const { admin } = await serveForProposals(issuer.options);
  issuer.userInfo = { groups: times(8000, (n) => `group-${n}`) };
  const { page, session } = await signOn(admin, {});
  expect([page.text, session]).toEqual([expect.stringContaining('64 KiB'), undefined]);
});

it.each([
  [{ maxAge: -1 }, '"maxAge"'],
  [{ oidcClientId: undefined }, 'sign-on needs'],
  [{ publicUrl: 'https://config.example/?x' }, 'not a public URL'],
  [{ publicUrl: 'https://config.example/a;b' }, 'not a public URL'],
])('does not start with %j', async (odd, words) => {
  const { options } = await startIssuer();
  await expect(serve({}, { adminToken: 'the-admin-token', ...options, ...odd })).rejects.toThrow(
    words,
  );
});
