import { join } from 'node:path';
import { expect, it } from 'vitest';
import { folderFor } from '../support/folders.js';
import { serve } from '../support/http.js';
import { stemma } from '../support/processes.js';
import { scratch } from '../support/scratch.js';

const SETTINGS = { '@settings.json': '{"expressions": true}' };
const FILES = {
  'core/1.0.0.json': '{\n  "port": 80,\n  "copy": "${{ port }}"\n}\n',
  'app/1.0.0.yaml': '"@extends": core\nport: 81\n',
};

it('resolves a folder by its settings, and says when placeholders are off', async () => {
  const resolve = (files) => stemma(['resolve', scratch(files), 'app', '--json', '--strict']);
  expect(await resolve({ ...FILES, ...SETTINGS })).toMatchObject({
    stdout: '{"port":81,"copy":81}\n',
    stderr: '',
  });
  const { stdout, stderr } = await resolve(FILES);
  expect(stdout).toBe('{"port":81,"copy":"${{ port }}"}\n');
  expect(stderr).toMatch(/^notice: core\/1\.0\.0 at "\/copy": .* \[expressions_off\]\n$/);
  expect((await resolve({ ...FILES, '@settings.yaml': 'expression: true' })).stderr).toMatch(
    /@settings\.yaml: there is no field "expression"; expected a file like/,
  );
});

it.each(['resolve', 'push'])(
  '%s names the file and the line that have the placeholder',
  async (command) => {
    const { url } = await serve();
    const dir = scratch({
      ...FILES,
      ...SETTINGS,
      'app/1.0.0.yaml': '"@extends": core\n"@unset": [port]\n',
    });
    const { stderr } = await stemma([command, dir], { env: { STEMMA_URL: url } });
    expect(stderr).toContain(
      `${join(dir, 'core/1.0.0.json')}:3: app/1.0.0 at "/copy" (written in core/1.0.0): cannot fill`,
    );
  },
);

it('pushes and pulls the settings and the templates, and prints filled outputs', async () => {
  const api = await serve();
  const run = (...args) => stemma([...args, '--url', api.url]);
  await folderFor(api, { ...FILES, ...SETTINGS }).run('push');
  expect((await run('settings', 'show')).stdout).toBe('expressions  on\n');
  expect((await run('types', 'app')).stdout).toContain('copy: number');

  const resolved = folderFor(api);
  await resolved.run('pull', '--resolved');
  expect(JSON.parse(resolved.read('app/1.0.0.json')).copy).toBe(81);
  expect(resolved.contents()).not.toHaveProperty(['@settings.json']);

  const folder = folderFor(api);
  await folder.run('pull');
  expect(JSON.parse(folder.read('@settings.json'))).toEqual({ expressions: true });
  expect(folder.read('core/1.0.0.json')).toBe(FILES['core/1.0.0.json']);
  await folder.run('push');
  expect(api.registry.revision).toBe(1);

  await run('settings', 'put', '--no-expressions');
  expect((await folder.run('push')).stderr).toContain(
    '@settings changed on the server since the last pull',
  );
  await folder.run('pull');
  expect(folder.contents()).not.toHaveProperty(['@settings.json']);

  // A file of the default settings is nobody's edit.
  folder.write('@settings.json', '{"expressions": false}\n');
  await run('settings', 'put', '--expressions');
  await folder.run('pull');
  expect(JSON.parse(folder.read('@settings.json'))).toEqual({ expressions: true });
});

it('warns that an imported text would be a placeholder', async () => {
  const dir = scratch({ 'values.yaml': 'job: ${{ matrix.os }}\n' });
  const { stderr } = await stemma([
    'import',
    'ci/1.0.0',
    join(dir, 'values.yaml'),
    '--to',
    scratch(),
  ]);
  expect(stderr).toContain(
    'warning: ci/1.0.0 at "/job": "${{" starts a placeholder where expressions are on',
  );
});

it('explains each item of a list by its own template', async () => {
  const api = await serve({
    'core/1.0.0': { r: 'us', l: [{ n: '${{ r }}' }] },
    'app/1.0.0': { '@extends': 'core', l: [{ '@extends': '...' }, [1]] },
  });
  await api.registry.putSettings({ expressions: true });
  expect((await stemma(['explain', 'app', 'l', '--url', api.url])).stdout).toMatch(
    /^\/l\/0 .* filled from \{"n":"\$\{\{ r \}\}"\}\n\/l\/1 +\[1\] +app\/1\.0\.0\n$/,
  );
});
