// What format 2 added to the rich store, and how that goes on.
import { expect } from 'vitest';
import { caller } from '../../support/http.js';
import { signOn } from '../../support/issuer.js';
import { eventually } from '../../support/watch.js';

/**
 * Each sets `n` to 1 in the platform `lib-ID`. That changes `app-ID`, which inherits it, but not
 * `own-ID`, which overrides it.
 */
export const PROPOSALS = {
  open: { stages: [{ environments: ['prod'], percent: 50 }] },
  approved: {},
  stale: {},
  rolling: { stages: [{ environments: ['prod'], readers: ['qa', 'qb'] }], abortAfter: 2 },
  // Its hold is soon over, but it cannot land until it is approved.
  timed: { stages: [{ environments: ['staging'], holdSeconds: 1 }] },
  landed: { stages: [{ percent: 100 }] },
  aborted: { stages: [{ environments: ['staging'] }] },
};

const WRITERS = {
  author: { read: '*', write: ['lib-*'], environments: '*' },
  approver: { read: ['lib-*'], write: ['app-*'], environments: '*' },
  bystander: { write: ['own-*'], environments: '*' },
  regional: { write: '*', environments: ['eu'], overlaysOnly: true, defaultEnvironment: 'eu' },
};

const MERGE = { 'content-type': 'application/merge-patch+json' };

const pathOf = (id) => `/api/-/proposals/${id}`;

/** Takes steps through `send(who, method, path, body)`. */
function stepsBy(send) {
  const now = async (id) => (await send('admin', 'GET', pathOf(id))).body;
  return {
    approve: async (id, who = 'approver') =>
      send(who, 'POST', `${pathOf(id)}/approve`, { digest: (await now(id)).digest }),
    advance: (id, stage) => send('author', 'POST', `${pathOf(id)}/advance`, { stage }),
    abort: (id) => send('author', 'POST', `${pathOf(id)}/abort?message=Enough`),
    async refuse(reader) {
      const app = '/api/app-rolling@eu/latest';
      const { etag } = (await send('admin', 'GET', `${app}/output?reader=${reader}`)).headers;
      await send('admin', 'POST', `${app}/rejections`, { reader, etag, reason: 'Too high' });
    },
  };
}

export async function addFormat2(server, issuer, callers, send) {
  const admin = (...request) => send('admin', ...request);
  const put = (platform, content) => ({ op: 'put', platform, version: '1.0.0', content });

  await admin('PUT', '/api/shop/1.0.0', { password: 'leaked' });
  const { revision } = (await admin('PUT', '/api/shop/1.0.0', { list: ['base'] })).body;
  await admin('POST', '/api/-/forget', { upTo: revision, id: 'shop/1.0.0' });
  const source = '# Mine\n"@extends": shop/1.0.0\nlist: [{"@extends": "..."}, 1.50]\n';
  await admin('PUT', '/api/shop/2.0.0/source', source, { 'content-type': 'application/yaml' });
  await admin('PATCH', '/api/shop/2.0.0', { part: { '@extends': 'exact#/10' } }, MERGE);
  for (const name of ['staging', 'prod', 'gone'])
    await admin('PUT', `/api/-/environments/${name}`, {});
  await admin('PUT', '/api/-/environments/eu', { parent: 'prod' });
  await admin('DELETE', '/api/-/environments/gone');
  await admin('PUT', '/api/shop@prod/overlay/source', '{"live": true} // Why');
  await admin('PUT', '/api/shop@staging/overlay', { soon: true });
  await admin('DELETE', '/api/shop@staging/overlay');
  const schema = { required: ['live'] };
  await admin('PUT', '/api/-/contracts/live', { platform: 'shop', environments: ['prod'], schema });
  await admin('PUT', '/api/-/locks/shipped', { platform: 'shop', range: '^1' });

  for (const [name, rights] of Object.entries(WRITERS)) {
    const { token } = (await admin('POST', '/api/-/tokens', { name, ...rights })).body;
    callers[name] = { authorization: `Bearer ${token}` };
  }
  await admin('PUT', '/api/-/grants/staff', { claims: { groups: 'staff' }, read: ['shop'] });
  const { session } = await signOn(server, { groups: ['staff'] });
  const ana = { cookie: session.split(';')[0], origin: server.url };
  const own = await caller(server.url, ana).post('/api/-/tokens', { name: 'own', read: ['shop'] });
  callers.person = { authorization: `Bearer ${own.body.token}` };
  const claims = { job: 'deploy' };
  const grant = { claims, issuer: issuer.url, audience: 'stemma', ...WRITERS.approver };
  await admin('PUT', '/api/-/grants/ci', grant);
  callers.ci = { authorization: `Bearer ${await issuer.sign(claims)}` };
  await admin('PUT', '/api/-/webhooks/quiet', { url: issuer.url, platforms: ['none'] });
  await send('regional', 'PUT', '/api/shop@eu/overlay', { region: 'eu' });
  await send('regional', 'PATCH', '/api/shop@eu/overlay', { vat: 20 }, MERGE);

  const changes = Object.keys(PROPOSALS).flatMap((id) => [
    put(`lib-${id}`, { n: 0 }),
    put(`app-${id}`, { '@extends': `lib-${id}` }),
    put(`own-${id}`, { '@extends': `lib-${id}`, n: 'own' }),
  ]);
  await admin('POST', '/api/-/commits', { changes, origin: 'push' });
  await admin('PUT', '/api/-/policies/apps', {
    platforms: ['app-*'],
    environments: ['prod'],
    approvals: 1,
    approvers: ['token:approver', 'grant:ci'],
  });
  await admin('PUT', '/api/-/policies/own', { platforms: ['own-*'], approvals: 1 });
  for (const [id, terms] of Object.entries(PROPOSALS)) {
    const changes = [put(`lib-${id}`, { n: 1 })];
    await send('author', 'PUT', pathOf(id), { message: `Make it ${id}`, changes, ...terms });
  }

  const { approve, advance, abort, refuse } = stepsBy(send);
  await approve('approved');
  await admin('PUT', '/api/lib-stale/1.0.0?override=Outage', { n: 2 });
  await approve('rolling', 'ci');
  await approve('landed');
  for (const id of ['rolling', 'timed', 'landed', 'aborted']) await advance(id, 0);
  await advance('landed', 1);
  await abort('aborted');
  await refuse('qa');
}

/** Takes every proposal to its end. A restored store has no rejections, and ends no stage by itself. */
export async function expectFormat2ToCarryOn({ url }, { callers, isRestored }) {
  const send = (who, ...request) => caller(url, callers[who]).call(...request);
  const read = async (path) => (await send('admin', 'GET', path)).body;
  const served = async (id, query = '') =>
    (await read(`/api/app-${id}@eu/latest/output${query}`)).n;
  const codeOf = async (response) => (await response).body.code;
  const stateOf = async (response) => (await response).body.state;
  const { approve, advance, abort, refuse } = stepsBy(send);

  expect(await codeOf(send('author', 'PUT', '/api/lib-open/1.0.0', {}))).toBe('approval_required');
  expect(await codeOf(send('admin', 'PUT', '/api/shop/1.0.0', {}))).toBe('locked');
  expect(await codeOf(send('admin', 'DELETE', '/api/shop@prod/overlay'))).toBe(
    'contract_violation',
  );
  expect(await codeOf(send('regional', 'PUT', '/api/shop/2.0.0', {}))).toBe('forbidden');
  await send('admin', 'PATCH', '/api/shop@prod/overlay', { live: false }, MERGE);
  expect((await send('admin', 'GET', '/api/shop@prod/overlay/source')).text).toBe(
    '{"live": false} // Why',
  );

  expect(await codeOf(advance('open', 0))).toBe('approval_required');
  await approve('open', 'ci');
  expect(await stateOf(advance('open', 0))).toBe('rolling');
  expect(await stateOf(advance('open', 1))).toBe('landed');
  expect(await stateOf(advance('approved', 0))).toBe('landed');

  expect(await codeOf(advance('stale', 0))).toBe('rollout_conflict');
  expect(await stateOf(abort('stale'))).toBe('aborted');

  expect([await served('rolling', '?reader=qb'), await served('rolling')]).toEqual([1, 0]);
  await refuse('qb');
  if (isRestored) await refuse('qa');
  await eventually(() => stateOf(send('admin', 'GET', pathOf('rolling')))).toBe('aborted');

  await approve('timed');
  if (isRestored) await advance('timed', 1);
  await eventually(() => served('timed')).toBe(1);

  for (const [id, request] of Object.entries({
    landed: { revert: (await read('/api/lib-landed/1.0.0/history'))[0].revision },
    aborted: { changes: (await read(pathOf('aborted'))).changes },
  })) {
    expect(await stateOf(send('author', 'PUT', pathOf(id), request))).toBe('open');
    await approve(id);
    await advance(id, 0);
  }

  const ends = { open: 1, approved: 1, stale: 2, rolling: 0, timed: 1, landed: 0, aborted: 1 };
  for (const [id, n] of Object.entries(ends)) expect(await served(id, '?reader=qb'), id).toBe(n);
}
