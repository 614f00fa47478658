import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { folderFor } from '../support/folders.js';
import { serve } from '../support/http.js';
import { stemma } from '../support/processes.js';

const FILES = {
  '@environments.yaml': 'prod-eu: {parent: prod}\nprod:\n',
  'core/1.0.0.json': '{"host": "local"}',
  'core/@prod.yaml': 'host: p # Ours.\n',
};

it('pushes, pulls and prunes overlays, in the environments that a folder declares', async () => {
  const api = await serve();
  const folder = folderFor(api, FILES);
  expect((await folder.run('push')).stdout).toBe(
    'core/1.0.0\ncore@prod-eu/1.0.0\ncore@prod/1.0.0\n',
  );
  expect((await folder.run('pull')).stdout).toBe('');
  expect(folder.contents()).toMatchObject(FILES);

  await api.registry.put('core@prod', { host: 'live fix' });
  expect((await folder.run('push')).stderr).toContain('core/@prod changed on the server');
  expect((await folder.run('pull')).stdout).toBe('core/@prod\n');
  expect(folder.read('core/@prod.yaml')).toBe('host: live fix # Ours.\n');
  rmSync(join(folder.dir, 'core/@prod.yaml'));
  await folder.run('push', '--prune');

  await api.registry.putEnvironment('dev');
  await api.registry.put('core@dev', {});
  expect(
    (
      await folderFor(api, {
        'core/@prod-eu.json': '{}',
        '@environments.json': '{"prod": {}}',
      }).run('push', '--prune')
    ).code,
  ).toBe(0);
  expect([api.registry.list().length, api.registry.environments()]).toEqual([
    1,
    [
      { name: 'dev', overlays: ['core'] },
      { name: 'prod', overlays: [] },
      { name: 'prod-eu', parent: 'prod', overlays: ['core'] },
    ],
  ]);
  expect(api.registry.get('core@prod-eu')).toEqual({ host: 'local' });
});

it('writes the outputs of every environment, and leaves alone what a token cannot see', async () => {
  const api = await serve({}, { adminToken: 'the-admin-token' });
  const admin = { STEMMA_TOKEN: 'the-admin-token' };
  const folder = folderFor(api, FILES, admin);
  await folder.run('push');
  await folder.run('pull');
  const site = folderFor(api, {}, admin);
  await site.run('pull', '--resolved');
  expect(JSON.parse(site.read('core@prod-eu/latest.json'))).toEqual({ host: 'p' });

  const { token } = (await api.post('/api/-/tokens', { name: 'plain', write: '*' })).body;
  expect(
    (await stemma(['pull', folder.dir, '--url', api.url], { env: { STEMMA_TOKEN: token } })).code,
  ).toBe(0);
  expect(folder.contents()).toMatchObject(FILES);
  const pushed = await stemma(['push', folder.dir, '--url', api.url], {
    env: { STEMMA_TOKEN: token },
  });
  expect(pushed).toMatchObject({ code: 0, stdout: '' });
});

it('resolves an undeclared environment, and names the file of a mistake', async () => {
  const resolve = (files, ...args) =>
    stemma([
      'resolve',
      folderFor({}, { 'core/1.0.0.json': '{}', ...files }).dir,
      ...args,
      '--json',
    ]);
  expect((await resolve({ 'core/@qa.json': '{"n": 1}' })).stdout).toBe(
    '{"core/1.0.0":{},"core@qa/1.0.0":{"n":1}}\n',
  );
  expect((await resolve({ 'core/@qa.json': '{"@extends": "nothing"}' })).stderr).toMatch(
    /@qa\.json: core@qa: cannot resolve/,
  );
  expect((await resolve({ 'core/@QA.json': '{}' })).stderr).toMatch(
    /@QA\.json: "QA" is not a valid environment name/,
  );
  expect((await resolve({ '@environments.json': '{"a": {"parnet": "b"}}' })).stderr).toMatch(
    /@environments\.json: at "a": there is no field "parnet"/,
  );
});
