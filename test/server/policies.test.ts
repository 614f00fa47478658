import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { restoreBackup } from '../../src/index.js';
import { serve } from '../support/http.js';
import { put, serveForProposals } from '../support/proposals.js';
import { scratch } from '../support/scratch.js';
import { eventually } from '../support/watch.js';

const CORE = [put('core/1.0.0', { n: 2 })];
const GUARD = { platforms: ['app'], environments: ['prod'], approvals: 1 };
const NEEDS = [{ policy: 'prod', missing: 1 }];

async function guarded(terms = GUARD, prepare = () => {}) {
  const served = await serveForProposals();
  await prepare(served.registry);
  expect((await served.admin.put('/api/-/policies/prod', terms)).status).toBe(200);
  return { ...served, ana: await served.issue('ana'), bo: await served.issue('bo') };
}

const MERGE_PATCH = { 'content-type': 'application/merge-patch+json' };
const commit = (body) => ['POST', '/api/-/commits', body];

it.each([
  ['its document', ['PUT', '/api/app/1.0.0', {}]],
  ['its source', ['PUT', '/api/app/1.0.0/source', '{} // none']],
  ['a parent', ['PUT', '/api/core/1.0.0', { n: 2 }]],
  ['an overlay', ['PUT', '/api/app@prod/overlay', { n: 5 }]],
  ["a parent's overlay in a child environment", ['PUT', '/api/core@prod-eu/overlay', { n: 5 }]],
  ['deleting an overlay', ['DELETE', '/api/app@prod/overlay']],
  ['a new version', ['PUT', '/api/app/2.0.0', {}]],
  ['a new version of a parent', ['PUT', '/api/core/1.1.0', { n: 2 }]],
  ['publishing {} over a listed version', ['PUT', '/api/app/3.0.0', {}]],
  ['a deletion', ['DELETE', '/api/app/0.9.0']],
  ['deleting the platform', ['DELETE', '/api/app']],
  [
    'a recall that changes no output',
    ['PUT', '/api/-/recalls/r', { platform: 'app', affected_versions: ['1.0.0'], reason: '' }],
  ],
  [
    'a recall of a parent',
    ['PUT', '/api/-/recalls/r', { platform: 'core', affected_versions: ['1.0.0'], reason: '' }],
  ],
  ['a revert', ['POST', '/api/-/commits/5/revert', {}]],
  ["an environment's parent", ['PUT', '/api/-/environments/prod', { parent: 'staging' }]],
  ['an environment that leaves the guarded one', ['PUT', '/api/-/environments/prod-eu', {}]],
  ['an environment that joins it', ['PUT', '/api/-/environments/staging', { parent: 'prod' }]],
  [
    'a prune',
    commit({ origin: 'push', changes: [{ op: 'delete', platform: 'app', version: '0.9.0' }] }),
  ],
  ['a merge', commit({ baseRevision: 4, merge: true, changes: [put('app/0.9.0', { more: 1 })] })],
  ['a patch', ['PATCH', '/api/core/1.0.0', { n: 2 }, MERGE_PATCH]],
  ['`from`', ['POST', '/api/app/versions', { version: '2.0.0', from: '0.9.0' }]],
  ['adding a version', ['POST', '/api/app/versions', { version: '2.0.0' }]],
  ['listing versions', ['POST', '/api/app', { versions: ['2.0.0'] }]],
])('guards against %s, but for a logged override', async (_, [method, path, body, headers]) => {
  const { admin, ana, registry } = await guarded(GUARD, async (store) => {
    await store.put('app/0.9.0', { old: true });
    await store.put('core/1.0.0-rc', {});
    await store.commit([
      { op: 'platform', platform: 'app', versions: ['3.0.0'] },
      put('core/0.1.0', { n: 0 }),
      put('app/0.1.0', { '@extends': 'core' }),
    ]);
    await store.put('app@prod', { host: 'prod' });
    await store.put('app@staging', { debug: true });
  });
  const { revision } = registry;
  const refusal = await admin.call(method, path, body, headers);
  expect([refusal.status, refusal.body]).toMatchObject([
    403,
    { code: 'approval_required', details: { needs: NEEDS } },
  ]);
  expect([
    (await ana.call(method, `${path}?override=Why`, body, headers)).body.code,
    registry.revision,
  ]).toEqual(['forbidden', revision]);
  expect((await admin.call(method, `${path}?override=Outage`, body, headers)).status).toBeLessThan(
    300,
  );
  expect((await admin.get('/api/-/commits')).body[0]).toMatchObject({
    revision: revision + 1,
    override: 'Outage',
  });
});

it('lets pass what changes no guarded output, and tells a dry run what it needs', async () => {
  const { admin, ana, registry } = await guarded();
  expect((await ana.put('/api/core/1.0.0?dryRun=true', { n: 2 })).body.needs).toEqual(NEEDS);
  await expect(registry.put('core/1.0.0', { n: 2 })).rejects.toMatchObject({
    code: 'approval_required',
  });
  for (const [path, body] of [
    ['core@staging/overlay', { n: 2 }],
    ['solo/1.0.0', {}],
    ['core/1.0.0/source', '{"n": 1} // note'],
    ['core/2.0.0', {}],
  ])
    expect((await ana.put(`/api/${path}`, body)).status, path).toBeLessThan(300);
  expect((await admin.delete('/api/-/environments/prod')).body.details.dependents).toContain(
    'policy prod',
  );
  expect(
    (await admin.put('/api/-/policies/typo', { ...GUARD, platforms: ['ap'] })).body.warnings,
  ).toMatchObject([{ code: 'matches_nothing' }]);
  expect((await admin.put('/api/core/1.0.0?override=%20', { n: 2 })).status).toBe(400);
  expect(
    (await (await serve()).put('/api/-/policies/p', { platforms: '*', approvals: 1 })).status,
  ).toBe(403);

  await registry.put('core/1.0.0', { n: 2 }, { override: 'Outage\0' });
  const [file, db] = [join(scratch(), 'backup'), join(scratch(), 'db')];
  await writeFile(file, registry.backup());
  await restoreBackup({ file, db });
  const restored = (await serve({}, { db })).registry;
  expect([(await restored.commits())[0].override, restored.policies()[0]]).toEqual([
    'Outage\0',
    { id: 'prod', ...GUARD },
  ]);
});

it('confirms no guess at a value that the writer cannot read', async () => {
  const { ana, issue } = await guarded(GUARD, (store) => store.put('app@prod', { n: 9 }));
  const blind = await issue('blind', { write: ['core', 'app'] });
  expect((await blind.put('/api/core/1.0.0', { n: 2 })).body.code).toBe('approval_required');
  expect((await blind.propose('p', CORE)).body.needs).toEqual(NEEDS);
  expect((await ana.put('/api/core/1.0.0', { n: 3 })).status).toBe(200);
});

it('needs for a stage only what that exposes, and counts each approver once', async () => {
  const { admin, ana, bo, issue } = await guarded({ ...GUARD, approvals: 2 });
  const stages = [
    { environments: ['staging'], holdSeconds: 0 },
    { environments: ['prod-eu'], percent: 1 },
  ];
  await (await issue('first')).propose('p', CORE);
  await ana.propose('p', CORE, { stages });
  expect((await ana.advance('p', 0)).status).toBe(200);
  expect((await ana.advance('p', 1)).body).toMatchObject({
    code: 'approval_required',
    details: { needs: [{ missing: 2 }] },
  });

  const refused = [
    await issue('first'),
    await issue('ana'),
    await issue('staging', { write: '*', environments: ['staging'] }),
  ];
  for (const api of refused) expect((await api.approve('p')).status).toBe(403);
  expect((await bo.approve('p', 'old')).status).toBe(409);
  expect((await bo.show('p')).awaitsYou).toBe(true);
  for (const api of [bo, bo, await issue('bo')])
    expect((await api.approve('p')).body).toMatchObject({
      stage: 1,
      approvals: ['bo'],
      needs: NEEDS,
    });
  await admin.approve('p');
  await eventually(async () => (await ana.show('p')).stage).toBe(2);

  // Judged anew at each step.
  await admin.put('/api/-/policies/prod', { ...GUARD, approvals: 3 });
  expect([
    (await ana.advance('p', 2)).body.code,
    (await ana.advance('p', 2, '?override=x')).body.code,
  ]).toEqual(['approval_required', 'forbidden']);
  expect((await admin.advance('p', 2, '?override=Urgent')).body.state).toBe('landed');
  expect((await admin.get('/api/-/commits')).body[0].override).toBe('Urgent');
});

it('counts an approval only under the policies that name its giver', async () => {
  const { admin, ana, bo } = await guarded({ ...GUARD, approvers: ['token:bo'] });
  await admin.put('/api/-/policies/sre', { ...GUARD, approvers: ['token:sre'] });
  await ana.propose('p', CORE);
  expect((await bo.approve('p')).body.needs).toEqual([{ policy: 'sre', missing: 1 }]);
});

it('shows a proposal to those with a part in it, and clears approvals when it is amended', async () => {
  const { ana, issue } = await guarded({ ...GUARD, approvers: ['token:sre'] });
  await ana.propose('p', [...CORE, put('secret/1.0.0', {})], { message: 'secret' });
  const [sre, heir, other, reader] = [
    await issue('sre', { read: ['app'], environments: ['prod'] }),
    await issue('heir', { write: ['app'], environments: ['prod'] }),
    await issue('other', { write: ['solo'] }),
    await issue('reader', { read: '*', environments: '*' }),
  ];
  for (const api of [other, reader]) {
    const answers = [
      await api.get('/api/-/proposals/p'),
      await api.get('/api/solo/1.0.0?proposal=p'),
      await api.approve('p'),
      await api.advance('p', 0),
      await api.abort('p'),
    ];
    expect([answers.map(({ status }) => status), (await api.get('/api/-/proposals')).body]).toEqual(
      [Array(5).fill(404), []],
    );
  }
  expect((await other.propose('p', [put('solo/1.0.0', {})])).status).toBe(404);
  const denied = [
    await heir.approve('p'),
    await heir.advance('p', 0),
    await heir.abort('p'),
    await heir.propose('p', [put('app/1.0.0', {})]),
  ];
  expect(denied.map(({ body }) => body.code)).toEqual(Array(4).fill('forbidden'));
  expect((await sre.get('/api/-/proposals/p')).text).not.toMatch(/secret|core/);

  const { digest } = (await sre.approve('p')).body;
  await ana.propose('p', [put('core/1.0.0', { n: 3 })]);
  await ana.propose('p', [...CORE, put('secret/1.0.0', {})]);
  expect([(await ana.show('p')).approvals, (await sre.approve('p', digest)).status]).toEqual([
    [],
    409,
  ]);
  await sre.approve('p');
  const landed = await sre.advance('p', 0);
  expect([
    landed.body.state,
    landed.text.match(/secret|core/),
    (await sre.show('p')).state,
  ]).toEqual(['landed', null, 'landed']);
});

it.each([
  ['newly references', put('app/1.0.0', { '@extends': ['core/^1', 'solo'], own: 2 }), 'solo/1.0.0'],
  ['stops overriding', put('app/1.0.0', { '@extends': 'core/^1' }), 'core/1.0.0'],
])('lands only what was approved, when a commit changes what it %s', async (_, change, id) => {
  const { ana, bo } = await guarded(GUARD, (store) =>
    store.put('app/1.0.0', { '@extends': 'core/^1', n: 5, own: 1 }),
  );
  const stages = [{ environments: ['staging'] }, { environments: ['prod'], percent: 1 }];
  await ana.propose('p', [change], { stages });
  for (const [stage, state] of ['open', 'rolling', 'aborted'].entries()) {
    const { digest } = (await bo.approve('p')).body;
    if (stage > 0) await ana.advance('p', stage - 1);
    expect((await ana.put(`/api/${id}`, { n: 2 + stage })).status).toBe(200);
    const after = await ana.show('p');
    expect(after.state).toBe(state);
    if (stage < 2) expect([after.approvals, after.digest === digest]).toEqual([[], false]);
  }
});

it('keeps approvals through a commit under the policy, but exposes nothing newly guarded', async () => {
  const { admin, ana, bo } = await guarded();
  await ana.propose('p', CORE);
  await bo.approve('p');
  await ana.propose('free', [put('solo/1.0.0', { s: 2 })], { stages: [{}] });
  await ana.advance('free', 0);
  await admin.put('/api/app/1.0.0?override=Fix', { '@extends': ['core', 'solo'] });
  expect([(await ana.show('p')).approvals, (await ana.show('free')).state]).toEqual([
    ['bo'],
    'aborted',
  ]);
});

it('lets nobody steer or amend a proposal by a right to only some of what it writes', async () => {
  const { ana, issue } = await guarded();
  const part = await issue('part', { write: ['solo'] });
  await ana.propose('p', [...CORE, put('solo/1.0.0', {})], { stages: [{ percent: 0 }] });
  const answers = [
    await part.advance('p', 0),
    await part.abort('p'),
    await part.propose('p', [put('solo/1.0.0', {})]),
  ];
  expect(answers.map(({ status }) => status)).toEqual([403, 403, 403]);
});

it('hides the words of a proposal from who may read only some of what it writes', async () => {
  const { ana, issue } = await guarded();
  const part = await issue('part', { write: ['solo'] });
  await ana.propose('p', [...CORE, put('solo/1.0.0', {})], { message: 'About core' });
  await ana.abort('p');
  expect(await ana.show('p')).toMatchObject({ message: 'About core' });
  expect(await part.show('p')).toMatchObject({ message: null, reason: 'hidden from you' });
});

it('names a rollout that is in the way, or is aborted, only to those who may see it', async () => {
  const { admin, issue } = await serveForProposals();
  const stages = [{ environments: ['staging'] }];
  await admin.propose('secret', CORE, { stages });
  await admin.advance('secret', 0);
  await admin.put('/api/base/1.0.0', {});
  await admin.put('/api/app/1.0.0', { '@extends': ['core/^1', 'base'] });
  const part = await issue('part', { write: ['base'], environments: '*' });
  await part.propose('p', [put('base/1.0.0', { b: 1 })], { stages });
  expect((await part.advance('p', 0)).body.error).toMatch(/^another proposal is rolling/);
  expect((await admin.advance('p', 0)).body.error).toMatch(/^secret is rolling/);

  await admin.abort('secret');
  await admin.put('/api/base/1.0.0', { b: {} });
  await admin.propose('secret', [put('solo/1.0.0', { '@extends': 'base#/b' })], { stages });
  await admin.advance('secret', 0);
  expect((await part.put('/api/base/1.0.0', {})).body.warnings).toEqual([
    { code: 'aborts_proposal', message: 'this aborts a rollout that you cannot see' },
  ]);
});

it('takes a refusal while a stage whose time is up waits for approval', async () => {
  const { ana } = await guarded();
  await ana.propose('p', CORE, { stages: [{ environments: ['staging'], holdSeconds: 0 }] });
  await ana.advance('p', 0);
  const { etag } = (await ana.get('/api/app@staging/latest/output?reader=a')).headers;
  const refusal = { reader: 'a', etag, reason: 'bad' };
  expect((await ana.post('/api/app@staging/latest/rejections', refusal)).status).toBe(202);
  expect(await ana.show('p')).toMatchObject({ state: 'rolling', rejections: [{ reader: 'a' }] });
});
