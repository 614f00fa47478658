import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { folderFor } from '../support/folders.js';
import { serve } from '../support/http.js';
import { stemma } from '../support/processes.js';

const DOCUMENTS = { 'core/1.0.0': { a: 1 }, 'app/1.0.0': { '@extends': 'core' } };

async function setUp(files = {}) {
  const api = await serve(DOCUMENTS);
  return { api, ...folderFor(api, files) };
}

it('pull then push changes nothing, and fills a new store with the same', async () => {
  const { api, dir, run } = await setUp();
  await api.put('/api/exact/1.0.0+5', '{"10":9007199254740993,"2":2.0}');
  await api.post('/api/empty');
  await api.post('/api/module', { scheme: 'perl', versions: ['1.10'] });
  await api.put('/api/module/v1.2.3', {});
  await api.post('/api/core/versions', { version: '2.0.0' });

  expect((await run('pull')).code).toBe(0);
  expect(JSON.parse((await run('push', '--prune', '--json')).stdout)).toMatchObject({
    revision: 7,
    changedCount: 0,
  });
  const other = await serve();
  await stemma(['push', dir, '--url', other.url]);
  expect((await other.get('/api/-/export?of=content')).text).toBe(
    (await api.get('/api/-/export?of=content')).text,
  );
});

it("refuses to overwrite the server's change unless forced", async () => {
  const { api, run, write } = await setUp();
  await run('pull');
  write('core/1.0.0.json', '{"a": 2}');
  expect((await run('push')).code).toBe(0);
  write('core/1.0.0.json', '{"a": 3}');
  expect((await run('push')).code).toBe(0);

  await api.put('/api/core/1.0.0', { a: 'theirs' });
  expect((await run('push')).stderr).toContain(
    'core/1.0.0 changed on the server since the last pull',
  );
  expect(api.registry.get('app')).toEqual({ a: 'theirs' });
  await run('push', '--force');
  expect(api.registry.get('app')).toEqual({ a: 3 });
});

it('prunes only its own platforms, and not a version that it has never seen', async () => {
  const { api, dir, run } = await setUp();
  await api.put('/api/app/2.0.0', {});
  await run('pull');
  await api.put('/api/other/1.0.0', {});
  rmSync(join(dir, 'app/2.0.0.json'));
  expect((await run('push', '--prune')).stdout).toBe('app/2.0.0\n');

  await api.put('/api/app/3.0.0', {});
  await run('push');
  expect((await run('push', '--prune')).stderr).toContain('app/3.0.0 changed on the server');
  expect(api.registry.list().flatMap(({ versions }) => versions)).toHaveLength(4);
});

it("pull keeps comments and local edits, takes the server's changes, and stops at a conflict", async () => {
  const yaml = '# why\na: 1\n';
  const { api, dir, run, read, write } = await setUp({ 'core/v1.0.0.yaml': yaml });
  await api.put('/api/old/1.0.0', {});
  await run('pull');
  expect([readdirSync(join(dir, 'core')), read('core/v1.0.0.yaml')]).toEqual([
    ['v1.0.0.yaml'],
    yaml,
  ]);

  write('app/1.0.0.json', '{"mine": unfinished');
  await api.put('/api/core/1.0.0', { a: 2 });
  await api.delete('/api/old');
  expect((await run('pull')).stdout).toBe('core/1.0.0\nold/1.0.0 (removed)\n');
  expect([readdirSync(join(dir, 'core')), existsSync(join(dir, 'old/1.0.0.json'))]).toEqual([
    ['v1.0.0.yaml'],
    false,
  ]);
  expect(read('core/v1.0.0.yaml')).toBe('# why\na: 2\n');

  await api.put('/api/app/1.0.0', { theirs: true });
  expect((await run('pull')).stderr).toContain('would overwrite your changes in');
  expect(read('app/1.0.0.json')).toBe('{"mine": unfinished');
  await run('pull', '--force');
  expect(read('app/1.0.0.json')).toBe('{\n  "theirs": true\n}\n');
});

it('pull --resolved writes outputs, which cannot be pushed back', async () => {
  const { run, read } = await setUp();
  await run('pull', '--resolved');
  expect([read('app/1.0.0.json'), read('app/latest.json')].map((text) => JSON.parse(text))).toEqual(
    [{ a: 1 }, { a: 1 }],
  );
  expect((await run('push')).stderr).toContain('holds outputs');
  expect((await run('pull')).stderr).toContain('use another folder');
});

it('pull removes nothing because of another store, or a token that sees less', async () => {
  const yaml = '# why\na: 1\n';
  const { api, dir, run, read } = await setUp({ 'core/1.0.0.yaml': yaml });
  await run('pull');
  const admin = api.as((await api.post('/api/-/tokens', { name: 'ops', admin: true })).body.token);
  const { token } = (await admin.post('/api/-/tokens', { name: 'app', read: ['app'] })).body;
  const pullFrom = ({ url }, env) => stemma(['pull', dir, '--url', url], { env });

  expect((await pullFrom(api, { STEMMA_TOKEN: token })).stderr).toContain(
    '0 files updated, 0 removed',
  );
  expect((await pullFrom(await serve({ 'core/1.0.0': { a: 'other' } }))).stderr).toContain(
    'would overwrite',
  );
  expect((await pullFrom(await serve())).stderr).toContain('0 files updated, 0 removed');
  expect(read('core/1.0.0.yaml')).toBe(yaml);
});

it("guards unpublished versions too, and takes a pushed platform.json for the server's", async () => {
  const { api, run, write } = await setUp();
  await run('pull');
  await api.post('/api/core/versions', { version: '2.0.0' });
  expect((await run('push', '--prune')).stderr).toContain('core/2.0.0 changed on the server');

  await run('pull');
  write('core/platform.json', '{"versions": ["2.0.0", "3.0.0"]}');
  expect((await run('push')).stdout).toBe('core/3.0.0\n');
  await api.delete('/api/core/3.0.0');
  expect((await run('push')).stderr).toContain('core/3.0.0 changed on the server');
  expect((await run('pull')).stdout).toBe('core/platform\n');
});

it('does not take a push to another store for a push to its own', async () => {
  const { dir, run, read, write } = await setUp();
  await run('pull');
  write('core/1.0.0.json', '{"a": 99}');
  const other = await serve({ 'unrelated/1.0.0': {} });
  expect((await stemma(['push', dir, '--url', other.url])).code).toBe(0);
  await run('pull');
  expect(read('core/1.0.0.json')).toBe('{"a": 99}');
});
