import { describe, expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { postgres, sqlite } from '../support/stores.js';

const YAML = { 'content-type': 'application/yaml' };
const TEXT = '# Core.\na: 1 # one\n\nb: 2\nc: 3\n';
const patchOf = (type) => ({ 'content-type': `application/${type}-patch+json` });

describe.each(['/api/core/1.0.0', '/api/core@prod/overlay'])('%s', (path) => {
  async function serveText() {
    const api = await serve({ 'core/0.1.0': {} });
    await api.registry.putEnvironment('prod');
    expect(
      (await api.put(`${path}/source`, `\uFEFF${TEXT.replaceAll('\n', '\r\n')}`, YAML)).status,
    ).toBe(201);
    return { api, read: async (query = '') => (await api.get(`${path}/source${query}`)).text };
  }

  it('keeps its text through writes of values, and through a revert', async () => {
    const { api, read } = await serveText();
    expect((await api.get(`${path}/source`)).headers['content-type']).toContain('application/yaml');
    await api.put(path, { a: 5, b: 2, c: 3 });
    await api.call('PATCH', path, { b: null }, patchOf('merge'));
    const { body } = await api.call(
      'PATCH',
      path,
      '[{"op":"add","path":"/d","value":9007199254740993}]',
      patchOf('json'),
    );
    expect([await read('?at=3'), await read()]).toEqual([
      TEXT,
      '# Core.\na: 5 # one\n\nc: 3\nd: 9007199254740993\n',
    ]);
    const removed = await api.delete(path);
    expect((await api.get('/api/-/sources')).body).toEqual([]);
    for (const { revision } of [removed.body, body]) await api.registry.revert(revision);
    expect(await read()).toBe('# Core.\na: 5 # one\n\nc: 3\n');
  });

  it('takes a change of comments alone as a commit, which a lock allows', async () => {
    const { api, read } = await serveText();
    await api.registry.putLock('all', { platform: 'core' });
    const { etag } = (await api.get(`${path}/source`)).headers;
    const save = () => api.put(`${path}/source`, `${TEXT}# More.\n`, { ...YAML, 'if-match': etag });
    expect((await save()).body).toMatchObject({ revision: 5, changed: [] });
    expect([(await save()).status, await read()]).toEqual([412, `${TEXT}# More.\n`]);
    expect((await api.get(`${path}/history`)).body[0].revision).toBe(5);
  });

  it.each([
    [
      [
        { op: 'remove', path: '/a' },
        { op: 'test', path: '/b', value: 3 },
      ],
      patchOf('json'),
      409,
    ],
    [[{ op: 'replace', path: '/x/y', value: 1 }], patchOf('json'), 409],
    [[{ op: 'jump', path: '/a' }], patchOf('json'), 400],
    [[1], patchOf('merge'), 400],
    [{ a: 2 }, {}, 415],
    [{ a: 2 }, { ...patchOf('merge'), 'if-match': '"old"' }, 412],
  ])('refuses the patch %j whole', async (patch, headers, status) => {
    const { api, read } = await serveText();
    expect([(await api.call('PATCH', path, patch, headers)).status, await read()]).toEqual([
      status,
      TEXT,
    ]);
  });
});

it('keeps no JSON without comments, copies a source with `from`, and refits one that comes back', async () => {
  const api = await serve();
  await api.put('/api/a/1.0.0/source', '{"url":"//x"} // note');
  await api.post('/api/a/versions', { version: '2.0.0', from: '1.0.0' });
  const plain = await api.put('/api/a/1.0.0/source', '{"url":   "//x"}');
  expect((await api.get('/api/-/sources')).body).toEqual(['a/2.0.0']);
  expect((await api.get('/api/a/%5E1/source')).text).toBe('{\n  "url": "//x"\n}\n');
  await api.registry.patch('a/1.0.0', { url: 'y' });
  await api.registry.revert(plain.body.revision);
  expect(await api.registry.source('a/1.0.0')).toEqual({
    format: 'json',
    text: '{"url":"y"} // note',
  });
});

it('merges values and comments with what was written since, and names a true conflict', async () => {
  const api = await serve();
  const save = (fields, more) =>
    api.post('/api/-/commits', {
      changes: [{ op: 'put', platform: 'a', version: '1.0.0', ...fields }],
      ...more,
    });
  const saveText = (source, more) => save({ source, format: 'yaml' }, more);
  const merging = { baseRevision: 1, merge: true };
  await saveText(TEXT);
  await saveText(TEXT.replace('1 # one', '7 # seven'));
  expect((await saveText(TEXT.replace('c: 3', 'c: 4 # four'), { baseRevision: 1 })).status).toBe(
    409,
  );
  await saveText(TEXT.replace('c: 3', 'c: 4 # four'), merging);
  await save({ content: { a: 1, b: 0, c: 3 } }, merging);
  expect((await api.get('/api/a/1.0.0/source')).text).toBe(
    '# Core.\na: 7 # seven\n\nb: 0\nc: 4 # four\n',
  );

  const clash = await save({ content: { a: 8, b: 0, c: 3 } }, merging);
  expect([clash.status, clash.body.details]).toEqual([
    409,
    { conflicts: ['a/1.0.0'], paths: ['/a'] },
  ]);
  const removal = await api.post('/api/-/commits', {
    changes: [{ op: 'delete', platform: 'a' }],
    ...merging,
  });
  expect(removal.status).toBe(409);
  for (const fields of [
    {},
    { source: '{}' },
    { source: '{}', format: 'json', content: {} },
    { source: 'a: [', format: 'yaml' },
  ])
    expect((await save(fields)).status).toBe(400);
});

it.each([
  ['SQLite', sqlite],
  ['PostgreSQL', postgres],
])('warns a push that undoes a live edit, on %s', async (_, store) => {
  const api = await serve({}, { db: await store.locate() });
  const push = async (content, query = '') =>
    (
      await api.post(`/api/-/commits${query}`, {
        origin: 'push',
        changes: [{ op: 'put', platform: 'a', version: '1.0.0', content }],
      })
    ).body;
  await push({ n: 1, m: 1 });
  await api.registry.patch('a/1.0.0', { n: 2, fix: true });
  expect((await push({ n: 1, m: 2 }, '?dryRun=true')).warnings).toMatchObject([
    { code: 'undoes_live_edit', path: '/n' },
    { code: 'undoes_live_edit', path: '/fix' },
  ]);
  expect((await push({ n: 3, m: 2, fix: true })).warnings).toBeUndefined();
  expect((await push({ n: 1, m: 1 })).warnings).toBeUndefined();
  expect((await api.get('/api/-/backup')).text.match(/"origin":"push"/g)).toHaveLength(3);

  // A push that finds the live edit in git changes nothing, but is the last push from then on.
  await api.registry.patch('a/1.0.0', { n: 5 });
  const { revision } = api.registry;
  expect((await push({ n: 5, m: 1 })).revision).toBe(revision);
  expect((await push({ n: 1, m: 1 }, '?dryRun=true')).warnings).toBeUndefined();
  await api.registry.patch('a/1.0.0', { n: 6 });
  expect((await push({ n: 5, m: 1 }, '?strict=true')).code).toBe('warnings');
});

it('warns a push that prunes what was added live, and not what was pushed', async () => {
  const api = await serve({ 'a/0.1.0': {} });
  const push = (changes) => api.registry.commit(changes, { origin: 'push' });
  await push([{ op: 'put', platform: 'a', version: '1.0.0', content: {} }]);
  await api.registry.put('a/2.0.0', {});
  const { warnings } = await push(
    ['0.1.0', '1.0.0', '2.0.0'].map((version) => ({ op: 'delete', platform: 'a', version })),
  );
  expect(warnings).toMatchObject([{ code: 'undoes_live_edit', id: 'a/2.0.0' }]);
});

it('names the comments that a merge cannot keep', async () => {
  const { registry } = await serve();
  const save = (source, options) =>
    registry.commit(
      [{ op: 'put', platform: 'a', version: '1.0.0', source, format: 'yaml' }],
      options,
    );
  await save(TEXT);
  await save(TEXT.replace('b: 2', 'b: 2 # theirs'));
  const { warnings } = await save(TEXT.replace('b: 2', 'b: 5 # ours'), {
    baseRevision: 1,
    merge: true,
  });
  expect(warnings).toMatchObject([
    { code: 'drops_comments', message: expect.stringContaining('"# theirs"') },
  ]);
});

it('warns when an edit takes a source past its limit', async () => {
  const api = await serve({});
  const text = `# ${'x'.repeat(2 ** 20 - 20)}\na: 1\n`;
  await api.put('/api/p/1.0.0/source', text, YAML);
  const grow = (query) =>
    api.call(
      'PATCH',
      `/api/p/1.0.0${query}`,
      { b: 'some more words. '.repeat(9) },
      patchOf('merge'),
    );

  expect((await grow('?strict=true')).body.code).toBe('warnings');
  expect((await api.get('/api/p/1.0.0/source')).text).toBe(text);
  expect((await grow('')).body.warnings).toMatchObject([{ code: 'drops_comments', id: 'p/1.0.0' }]);
});
