import { chmodSync, readdirSync, readlinkSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { folderFor } from '../support/folders.js';
import { serve } from '../support/http.js';
import { nginxBefore } from '../support/nginx.js';
import { relayTo } from '../support/relay.js';
import { serveRewindable, serveWithLaggard } from '../support/rewinding.js';

const CORE = { 'core/1.0.0': { a: 1 } };

describe('an export that is cut, through a proxy that speaks HTTP/1.0 upstream', () => {
  it.for([
    ['between two lines', (text) => text.slice(0, text.indexOf('\n', text.indexOf('"value"')) + 1)],
    ['in a line', (text) => text.slice(0, text.indexOf('"value"'))],
  ])('touches no file: %s', async ([, shorten], context) => {
    const api = await serve(Object.fromEntries([...'abcdef'].map((p) => [`${p}/1.0.0`, { p }])));
    const relay = await relayTo(api.url);
    const { run, contents } = folderFor(await nginxBefore(context, relay.url));
    await run('pull');
    const before = contents();
    expect(Object.keys(before)).toHaveLength(7);

    relay.endsAfter = (text) => text.includes('"value"') && shorten(text);
    for (const command of ['pull', 'push'])
      expect(await run(command)).toMatchObject({
        code: 1,
        stderr: expect.stringContaining('cut short'),
      });
    expect(contents()).toEqual(before);
  });
});

describe('a store that was put back from a copy', () => {
  const dropPosition = ({ read, write }, revision) =>
    write(
      '.stemma.json',
      JSON.stringify({ ...JSON.parse(read('.stemma.json')), position: undefined, revision }),
    );

  it.each([
    [0, 'this format'],
    [1, 'this format'],
    [3, 'this format'],
    [0, 'format 1'],
    [3, 'format 1'],
  ])('loses nothing pushed, %i commits on, with a note of %s', async (commits, format) => {
    const api = await serveRewindable(CORE);
    await api.copy();
    const folder = folderFor(api);
    const { run, read, write } = folder;
    await run('pull');
    write('core/1.1.0.yaml', 'new: true\n');
    write('core/1.0.0.json', '{"a": "mine"}');
    await run('push');
    if (format === 'format 1') dropPosition(folder, 1);
    await api.putBack();
    for (let n = 0; n < commits; n++) await api.put('/api/other/1.0.0', { n });

    expect((await run('pull')).stderr).toContain('would overwrite your changes');
    expect(read('core/1.0.0.json')).toBe('{"a": "mine"}');
    expect((await run('pull', '--force')).stderr).toContain(' 0 removed');
    expect(read('core/1.1.0.yaml')).toBe('new: true\n');
    expect((await run('push')).stdout).toBe('core/1.1.0\n');
  });

  it('is told from one that merely went on, also by a note of format 1', async () => {
    const api = await serve(CORE);
    const folder = folderFor(api);
    await folder.run('pull');
    folder.write('core/1.1.0.json', '{"b": 1}');
    folder.write('core/1.0.0.json', '{"a": 2}');
    await folder.run('push');
    dropPosition(folder, 1);
    await api.put('/api/core/1.0.0', { a: 3 });
    await api.delete('/api/core/1.1.0');
    expect((await folder.run('pull')).stdout).toBe('core/1.0.0\ncore/1.1.0 (removed)\n');
  });
});

it('pull removes nothing on the word of a lagging server', async () => {
  const { fresh, lagging } = await serveWithLaggard(CORE);
  await fresh.put('/api/core/1.1.0', { b: 1 });
  const { run, contents } = folderFor(fresh);
  await run('pull');
  expect((await run('pull', '--url', lagging.url)).stderr).toContain('0 files updated, 0 removed');
  expect(contents()).toHaveProperty(['core/1.1.0.json']);
});

it('push refuses a change that lands between its comparison and its commit', async () => {
  const api = await serve(CORE);
  const relay = await relayTo(api.url);
  const { run, write } = folderFor(relay);
  await run('pull');
  write('core/1.0.0.json', '{"a": "mine"}');
  // Commits take turns, so this one comes first.
  relay.passes = (text) => !text.startsWith('POST') || api.registry.put('core/1.0.0', { a: 2 });
  expect((await run('push')).stderr).toContain('changed after revision 1');
  expect(api.registry.get('core')).toEqual({ a: 2 });
});

it('push needs no right to write what it leaves as it is', async () => {
  const api = await serve(
    { 'hidden/1.0.0': {}, 'core/1.0.0': { '@extends': 'hidden' }, 'ios/1.0.0': {} },
    { adminToken: 't' },
  );
  const rights = { name: 'ios', read: ['core'], write: ['ios'] };
  const STEMMA_TOKEN = (await api.post('/api/-/tokens', rights)).body.token;
  const { run, write } = folderFor(api, {}, { STEMMA_TOKEN });
  await run('pull');
  write('ios/1.0.0.json', '{"@extends": "core"}');
  expect((await run('push')).code).toBe(0);
  write('core/1.0.0.json', '{"mine": 1}');
  expect((await run('push')).stderr).toContain('may read core, but not write it');
  expect(api.registry.revision).toBe(4);
});

describe('files as people keep them', () => {
  it('takes an ending in any case for one file', async () => {
    const api = await serve();
    const files = { 'core/1.0.0.Yaml': 'a: 1', 'core/platform.Json': '{"versions": ["2.0.0"]}' };
    const { dir, run } = folderFor(api, files);
    expect((await run('push')).code).toBe(0);
    await run('pull', '--force');
    expect(readdirSync(join(dir, 'core'))).toEqual(['1.0.0.Yaml', 'platform.Json']);
  });

  it('does not prune a version whose file was skipped', async () => {
    const api = await serve({ ...CORE, 'core/2.0.0': {} });
    const { run } = folderFor(api, { 'core/1.0.0.json5': '{}', 'core/2.0.0.json': '{}' });
    expect((await run('push', '--prune')).stderr).toContain('--prune would delete core/1.0.0');
  });

  it("keeps a file's mode, and takes an unedited output for nobody's work", async () => {
    const { dir, run, read } = folderFor(await serve(CORE));
    await run('pull', '--resolved');
    chmodSync(join(dir, 'core/1.0.0.json'), 0o660);
    await run('pull', '--resolved', '--url', (await serve({ 'core/1.0.0': { a: 2 } })).url);
    expect(JSON.parse(read('core/1.0.0.json'))).toEqual({ a: 2 });
    expect(statSync(join(dir, 'core/1.0.0.json')).mode & 0o777).toBe(0o660);
  });

  it('warns of a document too deep or too shallow', async () => {
    const files = ['core/1.0.0.json', 'apps/ios/2.0.0.json', '3.0.0.json', 'README.md'];
    const { run } = folderFor(await serve(), Object.fromEntries(files.map((name) => [name, '{}'])));
    expect((await run('push')).stderr.match(/[\w.]+(?=: a document must be at)/g)).toEqual([
      '3.0.0.json',
      '2.0.0.json',
    ]);
  });

  it.each(['json', 'yaml'])('writes through a link to a %s file', async (ending) => {
    const api = await serve();
    const { dir, run, read } = folderFor(api, { 'real.txt': '{"a": 1}', 'core/README': '' });
    const link = join(dir, `core/1.0.0.${ending}`);
    symlinkSync('../real.txt', link);
    await run('push');
    await run('pull');
    await api.put('/api/core/1.0.0', { a: 2 });
    await run('pull');
    expect([readlinkSync(link), JSON.parse(read('real.txt'))]).toEqual(['../real.txt', { a: 2 }]);
  });

  it('does not change one document through a link from another', async () => {
    const api = await serve();
    const { dir, run, read } = folderFor(api, { 'core/1.0.0.json': '{"a": 1}' });
    symlinkSync('1.0.0.json', join(dir, 'core/1.1.0.json'));
    await run('push');
    await run('pull');
    await api.put('/api/core/1.1.0', { a: 2 });
    expect((await run('pull')).stderr).toContain('are one file');
    expect(read('core/1.0.0.json')).toBe('{"a": 1}');
  });
});
