import { expect, it } from 'vitest';
import { serveTenants } from '../support/tenants.js';

async function asTeam(terms = { write: ['app'] }) {
  const { admin, issue } = await serveTenants();
  return { admin, team: await issue(terms) };
}

it('answers about a hidden platform exactly as about one that does not exist', async () => {
  const { team } = await asTeam();
  const commit = (change) => team.post('/api/-/commits', { changes: [change] });
  for (const ask of [
    (name) => team.get(`/api/${name}/9/output`),
    (name) => team.get(`/api/${name}/1.0.0?at=1`),
    (name) => team.get(`/api/${name}/>>`),
    (name) => team.get(`/api/${name}/1.0.0/history`),
    (name) => team.get(`/api/-/graph?around=${name}`),
    (name) => team.get(`/api/-/diff?from=app&to=${name}@1`),
    (name) => team.put(`/api/${name}/1.0.0`, {}, { 'if-none-match': '*' }),
    (name) => team.put('/api/app/4.0.0', { deep: [{ '@extends': `${name}/9` }] }),
    (name) => team.put('/api/app/4.0.0?dryRun=true', { '@extends': name }),
    (name) => team.post('/api/app/4.0.0/annotated', { '@extends': name }),
    (name) => commit({ op: 'delete', platform: name, version: '9.0.0' }),
    (name) => commit({ op: 'platform', platform: name, scheme: 'perl' }),
  ]) {
    const [hidden, absent] = [await ask('secret-base'), await ask('no-such')];
    expect([hidden.status, hidden.text.replaceAll('secret-base', 'no-such')]).toEqual([
      absent.status,
      absent.text,
    ]);
    expect([400, 404]).toContain(hidden.status);
  }
});

it('shows a document with what it inherits, but not from whom', async () => {
  const { team } = await asTeam();
  const response = await team.get('/api/app/1.0.0');
  expect(response.body).toMatchObject({
    dependencies: ['secret-base'],
    output: { inherited: 1, n: 1 },
  });
  expect(response.headers['cache-control']).toBe('private, no-cache');
  expect((await team.get('/api/app/1.0.0/explain')).body).toEqual({
    id: 'app/1.0.0',
    references: [{ path: '', reference: 'secret-base', selected: null }],
    values: [
      { path: '/inherited', value: 1, source: null, overrides: [] },
      { path: '/n', value: 1, source: 'app/1.0.0', overrides: [null] },
    ],
  });
  expect((await team.get('/api/app/1.0.0/annotated')).body.runs).toEqual([
    { count: 1, source: null, overrides: [] },
    { count: 1, source: 'app/1.0.0', overrides: [null] },
  ]);
  expect((await team.get('/api/-/graph?around=app/2.0.0&limit=1')).body).toMatchObject({
    edges: [],
    omitted: 0,
  });
  expect((await team.get('/api/app/1.0.0/history')).body).toMatchObject([
    { revision: 1, author: null, message: null },
  ]);
  expect((await team.get('/api/-/commits/1')).body.writes.map(({ key }) => key)).toEqual([
    'app',
    'app/1.0.0',
  ]);
  expect((await team.get('/api/-/commits')).body.map(({ message }) => message)).toEqual([
    null,
    null,
    null,
    'Add 3',
    null,
    'Add 2',
    null,
  ]);
});

it('needs read access to the parents to save a document, also by copy or revert', async () => {
  const { team } = await asTeam();
  expect(
    (await team.post('/api/app/versions', { version: '1.1.0', from: '1.0.0' })).body.code,
  ).toBe('unresolved_reference');
  const { revision } = (await team.put('/api/app/1.0.0', {})).body;
  expect((await team.post(`/api/-/commits/${revision}/revert`)).body.code).toBe(
    'unresolved_reference',
  );
  expect((await team.post('/api/-/commits/7/revert')).status).toBe(403);
  expect((await team.get('/api/-/commits?limit=1')).body[0].author).toBe('team');
});

it('leaves hidden dependents out of results, yet lets them block a write', async () => {
  const { admin, team } = await asTeam({ write: ['app', 'SECRET-BASE'] });
  const dryRun = await team.put('/api/app/2.1.0?dryRun=true', { n: 5 });
  expect(dryRun.body).toMatchObject({
    changedCount: 1,
    changed: ['app/2.1.0'],
    impact: [{ id: 'app/2.1.0' }],
  });

  await admin.put('/api/app/5.0.0', { '@extends': 'secret-child' });
  const refusals = [
    await team.delete('/api/app/2.0.0'),
    await team.put('/api/app/2.0.0', {}),
    await team.put('/api/app/2.0.0', { '@extends': 'app/5.0.0' }),
    await team.put('/api/SECRET-BASE/1.0.0', {}),
  ];
  expect(refusals.map(({ body }) => body.code)).toEqual([
    'has_dependents',
    'contract_violation',
    'circular_dependency',
    'invalid_name',
  ]);
  for (const { text } of [dryRun, ...refusals]) expect(text).not.toContain('secret');
});
