import { expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { put, serveForProposals, serveOneAmongThousands } from '../support/proposals.js';

const dryRun = async (api, changes, query = '') =>
  (await api.post(`/api/-/commits?dryRun=true${query}`, { changes })).body;
const codesOf = (remarks = []) => remarks.map(({ code }) => code);

it('shows first the one guarded output among 10,000 others', async () => {
  const { admin, changes } = await serveOneAmongThousands();
  const proposed = (await admin.propose('p', changes)).body;
  for (const result of [await dryRun(admin, changes), proposed, await admin.show('p')]) {
    expect(result.differences[0]).toEqual({
      path: '/url',
      from: 'https://right.example',
      to: 'https://wrong.example',
      count: 1,
      ids: ['zebra@prod-eu/1.0.0'],
      environments: ['prod-eu'],
      guarded: true,
    });
    expect(result.differences.slice(1)).toMatchObject([
      { path: '/own', count: 1, ids: ['app/1.0.0'], guarded: false },
      { path: '/n', from: 1, to: 2, count: 10_002, ids: { length: 20 }, guarded: false },
    ]);
  }
});

it('gives the edits key by key, with directives as written, and nothing of them in a commit', async () => {
  const { admin } = await serveForProposals();
  const changes = [
    put('app/1.0.0', { '@extends': 'solo', more: { a: 1 } }),
    { op: 'overlay', platform: 'core', environment: 'prod', content: { n: 2 } },
  ];
  expect((await dryRun(admin, changes)).edits).toEqual([
    { kind: 'version', key: 'app/1.0.0', path: '/@extends', from: 'core/^1', to: 'solo' },
    { kind: 'version', key: 'app/1.0.0', path: '/more', to: { a: 1 } },
    { kind: 'version', key: 'app/1.0.0', path: '/own', from: 1 },
    { kind: 'overlay', key: 'core@prod', path: '/n', to: 2 },
  ]);
  const { edits, differences } = (await admin.post('/api/-/commits', { changes })).body;
  expect([edits, differences]).toEqual([undefined, undefined]);
});

it('compares a new version with what its readers had, and names heirs that only move', async () => {
  const api = await serve({
    'core/1.0.0': { keep: 1, drop: 1 },
    'app/1.0.0': { '@extends': 'core/^1' },
    'own/1.0.0': { '@extends': 'core/^1', drop: 1 },
  });
  expect(await dryRun(api, [put('core/1.1.0', { keep: 1 })])).toMatchObject({
    edits: [{ key: 'core/1.1.0', path: '/drop', from: 1 }],
    comparedWith: { 'core/1.1.0': 'core/1.0.0' },
    differences: [{ path: '/drop', from: 1, ids: ['app/1.0.0', 'core/1.1.0'] }],
    movedHeirs: { count: 1, ids: ['own/1.0.0'] },
  });
});

it('pages past 1,000, and leaves none out', async () => {
  const keys = (value) =>
    Object.fromEntries(Array.from({ length: 2300 }, (_, n) => [`k${n}`, value]));
  const api = await serve({ 'a/1.0.0': keys('old') });
  const pages = [];
  for (const offset of [0, 1000, 2000])
    pages.push(await dryRun(api, [put('a/1.0.0', keys('new'))], `&offset=${offset}`));
  expect(pages).toMatchObject(
    [1000, 1000, 300].map((length) => ({
      edits: { length },
      differences: { length },
      editCount: 2300,
      differenceCount: 2300,
    })),
  );
  for (const list of ['edits', 'differences'])
    expect(new Set(pages.flatMap((page) => page[list].map(({ path }) => path))).size).toBe(2300);
});

it('shows only what the caller may read, and tells an approver that there is more', async () => {
  const { admin, issue } = await serveForProposals();
  await admin.put('/api/core@prod/overlay', { url: 'hidden-one' });
  const narrow = await issue('narrow', {
    read: ['core', 'solo'],
    write: ['core', 'solo'],
    environments: ['staging'],
  });
  await admin.put('/api/-/policies/all', {
    platforms: '*',
    approvals: 1,
    approvers: ['token:narrow'],
  });
  await admin.propose('p', [
    put('core/1.0.0', { n: 2 }),
    { op: 'overlay', platform: 'core', environment: 'prod', content: { url: 'hidden-two' } },
  ]);
  const shown = await narrow.show('p');
  expect(shown).toMatchObject({
    hidesOutputs: true,
    edits: [{ key: 'core/1.0.0' }],
    differences: [{ path: '/n', count: 1, ids: ['core/1.0.0'], environments: ['staging'] }],
  });
  expect(JSON.stringify(shown)).not.toMatch(/hidden-|app\//);
  expect((await admin.show('p')).hidesOutputs).toBeUndefined();
});

it('gives notices, which strict ignores and failOn refuses', async () => {
  const api = await serve({ 'a/1.0.0': { timeoutMs: 8000 } });
  const save = (query, timeoutMs = 8) => api.put(`/api/a/1.0.0?${query}`, { timeoutMs });
  const tried = await save('dryRun=true&strict=true');
  expect([tried.status, codesOf(tried.body.notices)]).toEqual([200, ['drastic_change']]);

  const proposing = { changes: [put('a/1.0.0', { timeoutMs: 8 })] };
  for (const refused of [
    await save('failOn=type_changed,drastic_change'),
    await api.put('/api/-/proposals/p?failOn=drastic_change', proposing),
  ])
    expect([refused.status, refused.body.code]).toEqual([400, 'warnings']);
  expect((await save('failOn=drastic')).body.error).toContain(
    'no warning or notice has the code "drastic"',
  );
  expect(api.registry.revision).toBe(1);

  expect(codesOf((await api.put('/api/-/proposals/p', proposing)).body.notices)).toEqual([
    'drastic_change',
  ]);
  expect((await save('failOn=drastic_change', 4000)).status).toBe(200);
  expect((await save('strict=true')).status).toBe(200);
});

it('gives a notice for a policy that nobody can meet', async () => {
  const { admin, issue } = await serveForProposals();
  await issue('ana');
  const noticesOf = async (terms) =>
    codesOf(
      (await admin.put('/api/-/policies/p?dryRun=true', { platforms: '*', ...terms })).body.notices,
    );
  expect(await noticesOf({ approvals: 1 })).toEqual([]);
  expect(await noticesOf({ approvals: 2 })).toEqual(['unmeetable_policy']);
  expect(await noticesOf({ approvals: 1, approvers: ['token:ana'] })).toEqual([]);
  expect(await noticesOf({ approvals: 1, approvers: ['token:anna'] })).toEqual([
    'unmeetable_policy',
  ]);
});

it('says when a stage adds nobody, or serves nothing', async () => {
  const { admin } = await serveForProposals();
  const changes = [{ op: 'overlay', platform: 'core', environment: 'prod', content: { n: 2 } }];
  const stages = [{ environments: ['staging'] }, { percent: 50 }, { percent: 10 }];
  const { warnings, notices } = (await admin.propose('p', changes, { stages })).body;
  expect([...warnings, ...notices].map(({ message }) => message)).toEqual([
    expect.stringContaining('stage 1 of p serves nobody'),
    expect.stringContaining('stage 3 of p adds no reader'),
    expect.stringContaining('stage 2 of p would reach none'),
    expect.stringContaining('stage 3 of p would reach none'),
  ]);
});

it('lets a plan-only token try any write, and make none', async () => {
  const { admin, issue } = await serveForProposals();
  const rights = { write: '*', environments: '*', planOnly: true };
  const plan = await issue('pull-request', rights);
  const changes = [put('core/1.0.0', { n: 2 })];
  await admin.propose('p', changes, { stages: [{ readers: ['r'] }, {}], abortAfter: 1 });
  await admin.advance('p', 0);
  await admin.put('/api/-/policies/all', { platforms: '*', approvals: 1 });
  const { revision } = admin.registry;

  expect(await dryRun(plan, changes)).toMatchObject({
    differences: [{ path: '/n' }],
    needs: [{ policy: 'all' }],
  });
  expect((await plan.propose('q', changes, {}, '?dryRun=true')).status).toBeLessThan(300);
  const { etag } = (await plan.get('/api/core/latest/output?reader=r')).headers;
  const refusals = [
    await plan.put('/api/new/1.0.0', {}),
    await plan.delete('/api/solo'),
    await plan.propose('q', changes),
    await plan.approve('p', (await admin.show('p')).digest),
    await plan.advance('p', 1),
    await plan.abort('p'),
    await plan.post('/api/-/proposals/p/comments', { text: 'Hello' }),
    await plan.post('/api/core/latest/rejections', { reader: 'r', etag }),
  ];
  for (const { status, body } of refusals)
    expect([status, body.error]).toEqual([403, expect.stringContaining('dry run')]);
  expect(admin.registry.revision).toBe(revision);
  expect(
    (await admin.post('/api/-/tokens', { name: 'x', admin: true, planOnly: true })).status,
  ).toBe(400);
  expect(
    (await admin.put('/api/-/grants/x', { claims: { sub: 'x' }, admin: true, planOnly: true }))
      .status,
  ).toBe(400);
});

it('follows the references of overlays in the graph, and compares overlays by content', async () => {
  const { admin } = await serveForProposals();
  await admin.put('/api/app@prod/overlay', { '@extends': 'solo', url: 'p' });
  await admin.put('/api/app@staging/overlay', { url: 's' });
  const edge = { from: 'app/1.0.0', to: 'solo/1.0.0', reference: 'solo', overlay: 'app@prod' };
  expect((await admin.get('/api/-/graph')).body.edges).not.toContainEqual(edge);
  expect((await admin.get('/api/-/graph?environment=prod-eu')).body.edges).toContainEqual(edge);
  expect(
    (await admin.get('/api/-/diff?from=app@staging&to=app@prod&of=content')).body.patch,
  ).toMatchObject([
    { path: '/@extends', value: 'solo' },
    { path: '/url', value: 'p' },
  ]);
});

it('finds a key by its JSON Pointer', async () => {
  const api = await serve({ 'a/1.0.0': { api: { retries: 3 } } });
  expect((await api.get('/api/-/search?q=/api/retries')).text).toContain('"/api/retries"');
});
