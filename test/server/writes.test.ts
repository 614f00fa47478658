import { describe, expect, it } from 'vitest';
import { serve } from '../support/http.js';

const MIB = 2 ** 20;
const YAML = { 'content-type': 'application/yaml; charset=utf-8' };
const DOCUMENTS = { 'core/1.0.0': { a: 1 }, 'app/1.0.0': { '@extends': 'core/^1.0.0' } };
const put = (platform, content) => ({ op: 'put', platform, version: '1.0.0', content });

describe('PUT', () => {
  it('gives a commit result, and no revision when nothing changes', async () => {
    const api = await serve(DOCUMENTS);
    const created = await api.put('/api/core/v1.1.0', { a: 2 });
    expect([created.status, created.headers['stemma-revision']]).toEqual([201, '3']);
    expect(created.text).toBe(
      '{"ok":true,"revision":3,"changedCount":2,"changed":["app/1.0.0","core/1.1.0"]}',
    );
    const again = await api.put('/api/core/1.1.0', '{ "a": 2 } // the same');
    expect([again.status, again.body]).toEqual([
      200,
      { ok: true, revision: 3, changedCount: 0, changed: [] },
    ]);
  });

  const TEXT = '{\r\n  "b": 2.0, // note\r\n  "1": "é",\r\n}';
  it.each([
    ['no content type', TEXT, {}],
    ["curl's default type", TEXT, { 'content-type': 'application/x-www-form-urlencoded' }],
    ['a malformed type', TEXT, { 'content-type': 'json' }],
    ['a byte-order mark', `\ufeff${TEXT}`, {}],
    ['UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le'), {}],
    ['YAML', 'b: 2.0\n1: é\n', YAML],
  ])('reads a body with %s', async (_, body, headers) => {
    const api = await serve();
    await api.put('/api/a/1.0.0', body, headers);
    expect((await api.get('/api/a/1.0.0/output')).text).toBe('{"b":2.0,"1":"é"}');
  });

  it.each([
    ['a syntax error', '{\n  "a": 1\n  "b": 2}', {}, 400, 'a/1.0.0: line 3, column 3'],
    ['a duplicate key', '{"a":1,"a":2}', {}, 400, 'duplicate key "a"'],
    ['nothing', '', {}, 400, 'empty'],
    ['an array', '[]', {}, 400, 'must be an object'],
    ['Latin-1', Buffer.from('{"a":"é"}', 'latin1'), {}, 400, 'UTF-8'],
    ['an unquoted directive', '@extends: core', YAML, 400, 'quote'],
    ['deep JSON', '{"a":'.repeat(200_000), {}, 400, 'nesting'],
    ['deep YAML', `a: ${'['.repeat(200_000)}`, YAML, 400, 'nesting'],
    ['over 8 MiB', `{}${' '.repeat(8 * MIB)}`, {}, 413, '8 MiB'],
    ['over 1 MiB of YAML', `a: ${'x'.repeat(MIB)}`, YAML, 413, '1 MiB'],
    ['compression', '{}', { 'content-encoding': 'gzip' }, 415, 'compressed'],
  ])('refuses a body of %s', async (_, body, headers, status, message) => {
    const api = await serve();
    const response = await api.put('/api/a/1.0.0', body, headers);
    expect([response.status, response.body.error]).toEqual([
      status,
      expect.stringContaining(message),
    ]);
    expect(api.registry.list()).toEqual([]);
  });

  it.each(['/api/core/latest', '/api/core/%5E1.0.0', '/api/core/1.0.0?dryrun=true'])(
    'refuses %s',
    async (path) => {
      const api = await serve(DOCUMENTS);
      expect([(await api.put(path, {})).status, (await api.delete(path)).status]).toEqual([
        400, 400,
      ]);
      expect(api.registry.revision).toBe(2);
    },
  );

  it('lets exactly one of two writers with the same If-Match win', async () => {
    const api = await serve(DOCUMENTS);
    const ifMatch = { 'if-match': (await api.get('/api/core/1.0.0')).headers.etag };
    const results = await Promise.all(
      [2, 3].map((a) => api.put('/api/core/1.0.0', { a }, ifMatch)),
    );
    expect(results.map(({ status }) => status).sort()).toEqual([200, 412]);
    expect((await api.delete('/api/core/1.0.0', ifMatch)).status).toBe(412);
    expect((await api.put('/api/core/2.0.0', {}, { 'if-match': '*' })).status).toBe(412);
  });

  it('honours If-None-Match: * only for a published version', async () => {
    const api = await serve();
    await api.post('/api/a', { versions: ['1.0.0'] });
    const create = async () => (await api.put('/api/a/1.0.0', {}, { 'if-none-match': '*' })).status;
    expect([await create(), await create()]).toEqual([200, 412]);
  });
});

it('DELETE names the dependents in its way', async () => {
  const api = await serve(DOCUMENTS);
  for (const path of ['/api/core', '/api/core/1.0.0']) {
    const { status, body } = await api.delete(path);
    expect([status, body.error]).toEqual([409, expect.stringContaining('app/1.0.0')]);
  }
  expect(
    (await api.delete('/api/app/1.0.0', { 'content-type': 'application/json' })).body.changed,
  ).toEqual(['app/1.0.0']);
  expect((await api.delete('/api/app/1.0.0')).status).toBe(404);
  expect((await api.delete('/api/core', { 'if-match': '"stale"' })).status).toBe(412);
  expect((await api.delete('/api/core')).status).toBe(200);
  expect((await api.get('/api/schemas')).body).toEqual([{ name: 'app', versions: [] }]);
});

describe('a commit', () => {
  it('may put children first, and lists at most 1,000 ids', async () => {
    const api = await serve();
    const children = Array.from({ length: 1100 }, (_, n) => put(`app${n}`, { '@extends': 'core' }));
    const { body } = await api.post('/api/-/commits', { changes: [...children, put('core', {})] });
    expect([body.revision, body.changedCount, body.changed.length]).toEqual([1, 1101, 1000]);
  });

  it('holds documents of 128 levels', async () => {
    const api = await serve();
    const nest = (levels) => JSON.parse(`${'{"a":'.repeat(levels)}1${'}'.repeat(levels)}`);
    expect((await api.post('/api/-/commits', { changes: [put('a', nest(129))] })).body.code).toBe(
      'too_deep',
    );
    await api.post('/api/-/commits', { changes: [put('a', nest(128))] });
    expect((await api.get('/api/a/1.0.0')).body.output).toEqual(nest(128));
  });

  it.each([
    [
      { changes: [put('x', {}), put('y', { '@extends': 'z' })] },
      400,
      'y/1.0.0: cannot resolve "z"',
    ],
    [
      { changes: [{ op: 'move' }] },
      400,
      '"/changes/0" needs "op" to be "put" or "delete" or "platform"',
    ],
    [
      { changes: [{ op: 'delete', platform: 'app', verison: '1.0.0' }] },
      400,
      'unknown field "verison"',
    ],
    [{ changes: [put('app', {})], baseRevision: '1' }, 400, 'must be an integer'],
    [{ changes: [put('app', {})], baseRevision: 1 }, 409, 'app/1.0.0 changed after revision 1'],
    [{ changes: [{ op: 'delete', platform: 'app' }], baseRevision: 1 }, 409, 'app/1.0.0 changed'],
    [{ changes: [put('app', {})], baseRevision: 9 }, 409, 'only at 2'],
  ])('is refused whole: %j', async (body, status, message) => {
    const api = await serve(DOCUMENTS);
    const response = await api.post('/api/-/commits', body);
    expect([response.status, response.body.error]).toEqual([
      status,
      expect.stringContaining(message),
    ]);
    expect(api.registry.revision).toBe(2);
  });

  it('conflicts with a deletion after its base, but not with writes to other documents', async () => {
    const api = await serve(DOCUMENTS);
    await api.delete('/api/app');
    const statusOf = async (change) =>
      (await api.post('/api/-/commits', { baseRevision: 2, changes: [change] })).status;
    expect([await statusOf(put('app', {})), await statusOf(put('core', {}))]).toEqual([409, 200]);
  });
});
