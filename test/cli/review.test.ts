import { join } from 'node:path';
import { expect, it } from 'vitest';
import { folderFor } from '../support/folders.js';
import { serve } from '../support/http.js';
import { stemma } from '../support/processes.js';
import { scratch } from '../support/scratch.js';

it('shows one item that 40 ids inherit once, after a summary', async () => {
  const list = Array.from({ length: 400 }, (_, n) => ({ domain: `d${n}.example` }));
  const heirs = Array.from({ length: 40 }, (_, n) => [
    `app${n}/1.0.0`,
    { '@extends': 'core', list: [{ domain: `own${n}` }, { '@extends': '...' }] },
  ]);
  const api = await serve({ 'core/1.0.0': { list }, ...Object.fromEntries(heirs) });
  const file = join(
    scratch({ 'a.json': JSON.stringify({ list: [...list, { domain: 'new' }] }) }),
    'a.json',
  );
  const { stdout } = await stemma(['put', 'core/1.0.0', file, '--dry-run', '--url', api.url]);
  const ids = [...heirs.map(([id]) => id).sort(), 'core/1.0.0'];
  expect(stdout.trimEnd().split('\n')).toEqual([
    '# 41 outputs would change: 1 distinct change',
    `@@ ${ids.slice(0, 20).join(', ')} and 21 more @@`,
    '+ /list[]: {"domain":"new"}',
    '# What it writes: 1 edit',
    '@@ core/1.0.0 @@',
    '+ /list[400]: {"domain":"new"}',
  ]);
});

it("prints a file's warnings and the server's to stderr, and stores nothing when strict", async () => {
  const api = await serve();
  const folder = folderFor(api, {
    'core/1.0.0.json': '{"timeoutMs": 1}',
    'app/1.0.0.yaml': '"@extends": core\ntimeoutMS: 2\nenabled: yes\n',
  });
  const BOTH = /doubtful_scalar.*near_miss_key/s;
  for (const [run, code] of [
    [() => stemma(['resolve', folder.dir, 'app', '--strict']), 1],
    [() => stemma(['resolve', folder.dir, 'app']), 0],
    [() => folder.run('push', '--strict'), 1],
  ])
    expect(await run()).toMatchObject({ code, stderr: expect.stringMatching(BOTH) });
  expect((await api.get('/api/core/1.0.0')).status).toBe(404);
  expect(await folder.run('push')).toMatchObject({ code: 0, stderr: expect.stringMatching(BOTH) });
  folder.write('app/1.0.0.yaml', `${folder.read('app/1.0.0.yaml')}more: 1\n`);
  expect(await folder.run('push', '--strict')).toMatchObject({
    code: 0,
    stderr: expect.not.stringContaining('warning'),
  });
});

it('fails on a skipped file when strict, and explains one item of a list', async () => {
  const api = await serve({ 'a/1.0.0': { l: [{ '@extends': '...' }, 'm'] } });
  const folder = folderFor(api, { 'b/1.0.0.json': '{}', 'b/2.0.0.toml': '' });
  expect((await folder.run('push', '--strict')).code).toBe(1);
  expect((await stemma(['resolve', folder.dir, '--strict'])).code).toBe(1);
  expect((await stemma(['explain', 'a', '/l/0', '--url', api.url])).stdout).toBe(
    '/l/0  "m"  a/1.0.0\n',
  );
  await expect(api.registry.putLock('x', { platform: 'a', rang: '^2' })).rejects.toThrow(
    'no field "rang"',
  );
});
