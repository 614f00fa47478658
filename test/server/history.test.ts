import { describe, expect, it } from 'vitest';
import { serve } from '../support/http.js';

const DOCUMENTS = {
  'core/1.0.0': { a: 1 },
  'app/1.0.0': { '@extends': 'core' },
  'leaf/1.0.0': { '@extends': 'app' },
};
const revisions = ({ body }) => body.map(({ revision }) => revision);
const revert = (api, revision) => api.post(`/api/-/commits/${revision}/revert`);

it('shows a dry run of each kind of write, and stores none', async () => {
  const api = await serve(DOCUMENTS);
  const patch = [{ op: 'replace', path: '/a', value: 2 }];
  expect((await api.put('/api/core/2.0.0?dryRun=true', { a: 2 })).body).toEqual({
    ok: true,
    revision: 3,
    changedCount: 3,
    changed: ['app/1.0.0', 'core/2.0.0', 'leaf/1.0.0'],
    edits: [{ kind: 'version', key: 'core/2.0.0', path: '/a', from: 1, to: 2 }],
    editCount: 1,
    comparedWith: { 'core/2.0.0': 'core/1.0.0' },
    differences: [
      {
        path: '/a',
        from: 1,
        to: 2,
        count: 3,
        ids: ['app/1.0.0', 'core/2.0.0', 'leaf/1.0.0'],
        environments: [],
        guarded: false,
      },
    ],
    differenceCount: 1,
    impact: [
      { id: 'app/1.0.0', patch },
      { id: 'core/2.0.0', patch: [{ op: 'add', path: '/a', value: 2 }] },
      { id: 'leaf/1.0.0', patch },
    ],
    moved: [
      { reference: 'core/latest', from: 'core/1.0.0', to: 'core/2.0.0' },
      { reference: 'core/^2', from: null, to: 'core/2.0.0' },
    ],
  });
  for (const response of [
    await api.delete('/api/leaf?dryRun=true'),
    await api.delete('/api/leaf/1.0.0?dryRun=true'),
    await api.post('/api/-/commits/3/revert?dryRun=true'),
    await api.post('/api/-/commits?dryRun=true', { changes: [{ op: 'delete', platform: 'leaf' }] }),
  ]) {
    expect(response.body.impact).toEqual([
      { id: 'leaf/1.0.0', patch: [{ op: 'remove', path: '/a' }] },
    ]);
  }
  for (const query of [
    'dryRun',
    'dryRun=',
    'dryRun=1',
    'dryRun=yes',
    'dry_run=true',
    'dryRun=true&dryRun=false',
  ]) {
    expect([query, (await api.put(`/api/core/2.0.0?${query}`, {})).status]).toEqual([query, 400]);
  }
  expect((await api.post('/api/new?dryRun=true')).status).toBe(400);
  expect(api.registry.revision).toBe(3);
});

it('lists commits, and those that reached a version through a parent', async () => {
  const api = await serve(DOCUMENTS);
  await api.put('/api/core/1.0.0?message=More', { a: 2 });
  await api.put('/api/other/1.0.0', {});
  expect((await api.get('/api/leaf/v1.0.0/history')).body).toEqual([
    {
      revision: 4,
      time: expect.stringMatching(/^\d{4}-.*Z$/),
      author: 'anonymous',
      message: 'More',
    },
    expect.objectContaining({ revision: 3 }),
  ]);
  expect(revisions(await api.get('/api/-/commits?before=5&limit=2'))).toEqual([4, 3]);
  expect((await api.get('/api/-/commits/4')).body.writes).toEqual([
    { kind: 'version', key: 'core/1.0.0', deleted: false },
  ]);
  for (const path of [
    '/api/leaf/2.0.0/history',
    '/api/leaf/1.0.0?at=6',
    '/api/leaf/1.0.0?at=2',
    '/api/-/commits/0',
  ]) {
    expect((await api.get(path)).status).toBe(404);
  }
  for (const path of ['/api/leaf/1.0.0?at=-1', '/api/leaf/1.0.0?at=', '/api/-/commits?limit=0']) {
    expect((await api.get(path)).status).toBe(400);
  }
});

it('lists dependents and draws the graph', async () => {
  const api = await serve({ ...DOCUMENTS, 'apart/1.0.0': {} });
  expect((await api.get('/api/core/latest/dependents')).body.dependents).toEqual([
    { id: 'app/1.0.0', direct: true },
    { id: 'leaf/1.0.0', direct: false },
  ]);
  expect((await api.get('/api/-/graph')).body.nodes).toHaveLength(4);
  expect((await api.get('/api/-/graph?around=leaf&limit=2')).body).toEqual({
    nodes: ['app/1.0.0', 'leaf/1.0.0'].map((id) => ({ id, published: true, recalled: false })),
    edges: [{ from: 'leaf/1.0.0', to: 'app/1.0.0', reference: 'app' }],
    omitted: 1,
  });
});

describe('revert', () => {
  it('undoes commits from the top down, but not one whose values have changed', async () => {
    const api = await serve(DOCUMENTS);
    await api.put('/api/core/1.0.0', { a: 2 });
    await api.put('/api/core/1.0.0', { a: 3 });
    expect((await revert(api, 4)).body).toMatchObject({
      code: 'revision_conflict',
      details: { conflicts: ['core/1.0.0'] },
    });
    await revert(api, 5);
    await revert(api, 4);
    expect((await api.get('/api/leaf/1.0.0/output')).body).toEqual({ a: 1 });
    expect((await api.get('/api/-/commits?limit=1')).body[0].message).toBe('Revert revision 4');
    expect((await revert(api, 2)).body.code).toBe('has_dependents');
    expect((await revert(api, 99)).status).toBe(404);
  });

  it('brings back a deleted version, and its platform with it', async () => {
    const api = await serve(DOCUMENTS);
    await api.delete('/api/leaf/1.0.0');
    await api.delete('/api/leaf');
    expect(revisions(await api.get('/api/leaf/1.0.0/history'))).toEqual([4, 3]);
    expect((await api.get('/api/leaf/latest/output?at=3')).body).toEqual({ a: 1 });
    expect((await revert(api, 4)).body.changed).toEqual(['leaf/1.0.0']);
    expect((await api.get('/api/leaf/latest/output')).body).toEqual({ a: 1 });
  });

  it('keeps a platform that has gained other versions, and will not mix schemes', async () => {
    const api = await serve({ 'p/1.0.0': {}, 'p/2.0.0': {} });
    await revert(api, 1);
    expect((await api.get('/api/p/versions')).body).toEqual(['2.0.0']);
    await api.delete('/api/p');
    await api.post('/api/p', { scheme: 'perl' });
    expect([(await revert(api, 3)).status, (await revert(api, 4)).status]).toEqual([409, 409]);
  });
});

it('keeps big numbers, key order and odd keys through diff, explain and revert', async () => {
  const api = await serve();
  const first = '{"10":9007199254740993,"2":2.0,"a.b":{"x/y":{"~":1e3}}}';
  await api.put('/api/p/1.0.0', first);
  await api.put(
    '/api/p/1.0.0',
    '{"2":2.0,"10":9007199254740992,"a.b":{"x/y":{"~":1000},"n":{"9":1.0,"1":1}}}',
  );

  expect((await api.get('/api/-/diff?from=p@1&to=p/1.0.0&of=content')).text).toBe(
    '{"patch":[{"op":"move","from":"/10","path":"/10"},{"op":"replace","path":"/10","value":9007199254740992},' +
      '{"op":"move","from":"/a.b","path":"/a.b"},{"op":"replace","path":"/a.b/x~1y/~0","value":1000},' +
      '{"op":"add","path":"/a.b/n","value":{"9":1.0,"1":1}}]}',
  );
  const { text } = await api.get('/api/p/1.0.0/explain?at=1');
  expect(text.match(/"path":.*?,"value":[^,]+/g)).toEqual([
    '"path":"/10","value":9007199254740993',
    '"path":"/2","value":2.0',
    '"path":"/a.b/x~1y/~0","value":1e3',
  ]);
  await revert(api, 2);
  expect((await api.get('/api/p/1.0.0/output')).text).toBe(first);
});
