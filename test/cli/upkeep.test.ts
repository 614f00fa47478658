import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { folderFor } from '../support/folders.js';
import { serve } from '../support/http.js';
import { stemma } from '../support/processes.js';

const CORE = 'api:\n  retries: 3\n  timeout: 30\nhosts: [a]\ndb: { host: one }\n';
const FILES = {
  '@environments.json': '{"prod": {}}',
  'core/1.0.0.yaml': CORE,
  'core/2.0.0.yaml': CORE.replace('30', '60'),
  'ios/1.0.0.yaml': `# The first release.
'@extends':   'core/^1.0.0'   # keep in step with Android

api:
  # Phones are slow.
  timeout: 90
  retries: 3
hosts:
  - "@extends": ...core/1.x#/hosts # the shared ones
  - b
db:
  "@extends": "core/~1.0#/db"
  port: 5432
`,
  'ios/@prod.yaml': '# Production\n"@extends":\n  - core/1 # first\n  - web # second\nlevel: 1\n',
  'web/1.0.0.jsonc':
    '\uFEFF{\r\n  // The site.\r\n  "@extends": ["core/v1.0.0"], /* pinned */\r\n  "db": {\r\n    "host": "one"\r\n  },\r\n  "theme": "dark" // for now\r\n}\r\n',
};

function folderOf(files = FILES, api = {}) {
  const folder = folderFor(api, files);
  return { ...folder, inside: (...args) => stemma([...args, '--in', folder.dir]) };
}

/** The files, with these pieces of their text replaced. */
function replaced(edits) {
  const files = { ...FILES };
  for (const [name, ...pairs] of edits)
    for (const [from, to] of pairs) files[name] = files[name].replace(from, to);
  return files;
}

const FIXED = replaced([
  ['ios/1.0.0.yaml', ['  retries: 3\n', '']],
  ['web/1.0.0.jsonc', ['  "db": {\r\n    "host": "one"\r\n  },\r\n', '']],
]);
const BUMPED = replaced([
  [
    'ios/1.0.0.yaml',
    ['core/^1.0.0', 'core/^2'],
    ['...core/1.x#/hosts', '"...core/^2#/hosts"'],
    ['core/~1.0', 'core/^2'],
  ],
  ['ios/@prod.yaml', ['core/1', '"core/^2"']],
  ['web/1.0.0.jsonc', ['core/v1.0.0', 'core/^2']],
]);

it.for([
  [['lint', '--fix'], FIXED],
  [['bump', 'core', '--to', '^2'], BUMPED],
])(
  '%j changes only the lines concerned, in a folder and in the sources on a server',
  async ([command, expected]) => {
    const api = await serve();
    const folder = folderOf(FILES, api);
    await folder.run('push', '--comments');
    expect((await folder.inside(...command, '--dry-run')).stderr).toContain('Nothing was written');
    expect(folder.contents()).toMatchObject(FILES);
    expect((await folder.inside(...command)).code).toBe(0);
    expect(folder.contents()).toMatchObject(expected);
    expect((await folder.inside(...command)).stderr).toContain('nothing to rewrite');

    const { revision } = api.registry;
    expect((await stemma([...command, '--url', api.url])).code).toBe(0);
    expect(api.registry.revision).toBe(revision + 1);
    expect((await api.get('/api/ios/1.0.0/source')).text).toBe(expected['ios/1.0.0.yaml']);
  },
);

it('prints findings, and fails only on those that it is told to', async () => {
  const { inside, dir } = folderOf();
  const { code, stdout, stderr } = await inside('lint', 'web');
  expect([code, stderr]).toEqual([0, '2 findings: 1 redundant_override, 1 outdated_reference.\n']);
  expect(stdout).toContain(
    `"stemma bump core --from '<2.0.0' --to '^2' --platforms web --dry-run --in ${dir}" [outdated_reference]`,
  );
  expect(JSON.parse((await inside('lint', 'web', '--json')).stdout)[0]).toMatchObject({
    id: 'web/1.0.0',
    path: '/db/host',
  });
  expect((await inside('lint', '--fail-on', 'unused_secret')).code).toBe(0);
  expect((await inside('lint', '--fail-on', 'redundant_override')).stderr).toContain(
    'does not allow 2 redundant_override',
  );
  expect((await inside('lint', '--fail-on', 'redundant')).stderr).toContain(
    'no finding has the code',
  );
  expect((await inside('lint', '--dry-run')).stderr).toContain('need --fix');
  expect((await inside('lint', '--fix', '--fail-on', 'redundant_override')).code).toBe(0);
  expect((await inside('lint', '--strict')).code).toBe(1);
});

it('writes no file if a bump is refused, and tells of a key that it orphans', async () => {
  const files = {
    ...FILES,
    'core/3.0.0.yaml': 'api: {}',
    'core/4.0.0.yaml': CORE.replace('timeout', 'timeoutMs'),
  };
  const folder = folderOf(files);
  const bump = (...args) => folder.inside('bump', 'core', '--to', ...args);
  expect((await bump('3')).stderr).toMatch(/ios.1\.0\.0\.yaml: .*no value there/);
  const { code, stderr } = await bump('4', '--fail-on', 'orphaned_override');
  expect([code, folder.contents()]).toEqual([1, files]);
  expect(stderr).toContain('ios/1.0.0 at "/api/timeout"');
});

it('leaves a file that is also a document which still needs the key', async () => {
  const folder = folderOf({
    'a/1.0.0.json': '{"n": 1}',
    'a/@prod.json': '{"n": 1}',
    'b/1.0.0.json': '{"n": 2}',
  });
  symlinkSync('../a/@prod.json', join(folder.dir, 'b/@prod.json'));
  expect((await folder.inside('lint', '--fix')).stderr).toContain(
    'its file is also that of b@prod',
  );
  expect(folder.read('b/@prod.json')).toBe('{"n": 1}');
});

it('proposes a bump where a policy asks for that', async () => {
  const api = await serve({}, { adminToken: 'the-admin-token' });
  const env = { STEMMA_URL: api.url, STEMMA_TOKEN: 'the-admin-token' };
  await folderFor(api, FILES, env).run('push', '--comments');
  await api.registry.putPolicy('p', { platforms: '*', approvals: 1 });
  const bump = (...flags) => stemma(['bump', 'core', '--to', '^2', ...flags], { env });
  expect((await bump()).stderr).toContain('add --propose NAME');
  expect((await bump('--propose', 'two')).stderr).toContain('two is open');
  expect(await api.registry.proposal('two')).toMatchObject({
    message: 'Move references to core/^2',
    editCount: 5,
  });
});

it('keeps the comments that end the key before, and names those that go', async () => {
  const kept =
    '"@extends": core\nz: 1 # a long note\n     # that goes on\ngroup:\n  k: 1\n  # off: 2\n';
  const text = `${kept.replace('group:', 'a: 1\ngroup:')}# about b\nb: 1\n`;
  const folder = folderOf({ 'core/1.0.0.json': '{"a": 1, "b": 1}', 'app/1.0.0.yaml': text });
  expect((await folder.inside('lint', '--fix')).stderr).toMatch(
    /go with their keys: "# about b"\n/,
  );
  expect(folder.read('app/1.0.0.yaml')).toBe(kept);
});

it('takes dates in history and forget, and the end of a period that is still to come', async () => {
  const api = await serve({ 'app/1.0.0': { n: 1 } });
  await api.registry.put('app/1.0.0', { n: 2 });
  await setTimeout(5);
  const then = new Date().toISOString();
  await setTimeout(5);
  await api.registry.put('app/1.0.0', { n: 3 });
  const run = (...args) => stemma([...args, '--url', api.url]);
  expect(JSON.parse((await run('history', '--before', then, '--json')).stdout)).toHaveLength(2);
  expect((await run('forget', '--up-to', then, '--dry-run')).stderr).toContain('up to revision 2');
  expect((await run('forget', '--up-to', '2999-01-01', '--yes')).stderr).toContain('in the future');
  expect((await run('changelog', '--since', then, '--until', '2999-01-01')).code).toBe(0);
});
