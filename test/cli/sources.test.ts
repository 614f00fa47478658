import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { folderFor } from '../support/folders.js';
import { serve } from '../support/http.js';
import { stemma } from '../support/processes.js';
import { scratch, sharedData } from '../support/scratch.js';

const TEXT = '# Core.\na: 1 # one\nb: 2\n';

it.for([
  ['as values', '\n', []],
  ['with comments and CRLF', '\r\n', ['--comments']],
])(
  'pulls one live edit of each real chart as one line, pushed %s',
  async ([, end, flags], context) => {
    const charts = join(sharedData(context, 'real'), 'ingress/chart');
    const names = readdirSync(charts);
    const files = Object.fromEntries(
      names.map((name) => [
        `chart/${name}`,
        readFileSync(join(charts, name), 'utf8').replaceAll('\n', end),
      ]),
    );
    const api = await serve();
    const folder = folderFor(api, files);
    await folder.run('push', ...flags);
    await folder.run('pull');
    for (const name of names)
      await api.registry.patch(`chart/${name.replace('.yaml', '')}`, {
        controller: { replicaCount: 3 },
      });
    await folder.run('pull');
    for (const [name, text] of Object.entries(files))
      expect(folder.read(name)).toBe(text.replace('replicaCount: 1', 'replicaCount: 3'));
    const { revision } = api.registry;
    expect([(await folder.run('push')).code, api.registry.revision]).toEqual([0, revision]);
  },
);

it('merges a pull by key, and names the keys of a true conflict', async () => {
  const api = await serve();
  const folder = folderFor(api, { 'core/1.0.0.yaml': TEXT });
  await folder.run('push');
  await folder.run('pull');
  expect((await api.get('/api/-/sources')).body).toEqual([]);
  folder.write('core/1.0.0.yaml', TEXT.replace('a: 1', 'a: 5'));
  await api.registry.patch('core/1.0.0', { b: 6 });
  await folder.run('pull');
  expect(folder.read('core/1.0.0.yaml')).toBe('# Core.\na: 5 # one\nb: 6\n');

  await api.registry.patch('core/1.0.0', { a: 7, b: 8 });
  expect((await folder.run('pull')).stderr).toContain('1.0.0.yaml (/a)');
  expect(folder.read('core/1.0.0.yaml')).toBe('# Core.\na: 5 # one\nb: 6\n');
  await folder.run('pull', '--force');
  expect(folder.read('core/1.0.0.yaml')).toBe('# Core.\na: 7 # one\nb: 8\n');
});

it('sends and fetches comments on request, and leaves newer ones alone', async () => {
  const api = await serve();
  const folder = folderFor(api, { 'core/1.0.0.yaml': TEXT });
  const saved = async () => (await api.registry.source('core')).text;
  await folder.run('push', '--comments');
  await folder.run('pull');
  await api.put('/api/core/1.0.0/source', `${TEXT}# Live.\n`, {
    'content-type': 'application/yaml',
  });
  await folder.run('pull');
  await folder.run('push');
  expect([folder.read('core/1.0.0.yaml'), await saved()]).toEqual([TEXT, `${TEXT}# Live.\n`]);

  expect((await folder.run('push', '--comments', '--strict')).stderr).toContain('drops comments');
  const plain = folderFor(api);
  await plain.run('pull');
  await plain.run('push', '--comments');
  await folder.run('pull', '--comments');
  folder.write('core/1.0.0.yaml', `${folder.read('core/1.0.0.yaml')}# Mine.\n`);
  await folder.run('pull');
  await folder.run('push');
  const fresh = folderFor(api);
  await fresh.run('pull', '--comments');
  expect(fresh.read('core/1.0.0.yaml')).toBe(`${TEXT}# Live.\n# Mine.\n`);

  await api.registry.patch('core/1.0.0', { a: 2 });
  expect(
    (await folderFor(api, { 'core/1.0.0.yaml': TEXT }).run('push', '--strict')).stderr,
  ).toContain('[undoes_live_edit]');
});

it('sets, edits and prints a document and an overlay', async () => {
  const api = await serve();
  await api.put('/api/core/1.0.0/source', TEXT, { 'content-type': 'application/yaml' });
  await api.registry.putEnvironment('prod');
  const run = (args, env) =>
    stemma([...args, '--url', api.url], { env: { TMPDIR: scratch(), VISUAL: '', ...env } });
  await run(['set', 'core/1.0.0', 'a=9007199254740993', 'db.host=x=y', '/l=[1]', '--remove', 'b']);
  await run(['set', 'core@prod', 'a=1', '--string']);
  await run(['edit', 'core/1.0.0'], { EDITOR: 'sed -i s/Core/Ours/' });
  expect((await run(['get', 'core', '--source'])).stdout).toBe(
    '# Ours.\na: 9007199254740993 # one\ndb:\n  host: "x=y"\nl:\n  - 1\n',
  );
  expect((await run(['get', 'core@prod', '--content', '--json'])).stdout).toBe('{"a":"1"}\n');

  const failed = await run(['edit', 'core/1.0.0'], { EDITOR: `sed -i 's/^db:/"@unset":/'` });
  expect([failed.code, readFileSync(/kept in (.*)/.exec(failed.stderr)[1], 'utf8')]).toEqual([
    1,
    expect.stringContaining('"@unset":'),
  ]);
  expect((await run(['set', 'core/^1', 'a=1'])).stderr).toContain('name the version exactly');
});

it('sends only the value of too large a source, with a warning that --strict refuses', async () => {
  const api = await serve();
  const folder = folderFor(api, { 'p/1.0.0.yaml': `# ${'x'.repeat(2 ** 20)}\na: 1\n` });
  const refused = await folder.run('push', '--comments', '--strict');
  expect([refused.code === 0, api.registry.revision]).toEqual([false, 0]);
  expect(refused.stderr).toContain('p/1.0.0 is over 1 MiB of YAML');
  expect((await folder.run('push', '--comments')).stderr).toContain('only its value is sent');
  expect(api.registry.get('p')).toEqual({ a: 1 });
});

it('says when a push leaves comments behind, and when a set parts an alias from its anchor', async () => {
  const api = await serve();
  const text = 'a: &wait 1\nb: *wait\nhosts:\n  # Old.\n  - x\n  # New.\n  - z\n';
  const folder = folderFor(api, { 'core/1.0.0.yaml': text, 'bare/1.0.0.yaml': 'a: 1\n' });
  expect(await folder.run('push', '--strict')).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('the comments of core/1.0.0 are not sent; add --comments'),
  });
  for (const flags of [['--comments'], []])
    expect((await folder.run('push', ...flags)).stderr).not.toContain('--comments');

  const set = (...words) => stemma(['set', 'core/1.0.0', '--url', api.url, ...words]);
  expect((await set('a=2', '--fail-on', 'expands_alias')).code).toBe(1);
  expect(await set('a=2', '--remove', '/hosts/0', '--strict')).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/^notice: core\/1.0.0: .* "\*wait" .* \[expands_alias\]$/m),
  });
  expect((await api.registry.source('core')).text).toBe(
    'a: &wait 2\nb: 1\nhosts:\n  # New.\n  - z\n',
  );
});
