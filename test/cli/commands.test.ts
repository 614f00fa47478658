import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { stemma } from '../support/processes.js';
import { scratch } from '../support/scratch.js';

it('pushes, lists, gets, puts and deletes', async () => {
  const api = await serve();
  const run = (args, input) => stemma(args, { input, env: { STEMMA_URL: api.url } });

  expect((await run(['push', 'examples', '-m', 'First'])).stderr).toBe(
    'note: the comments of android/3.2.0, core@staging, core/1.0.0 and 1 more are not sent; add --comments to keep them on the server\n' +
      'At revision 1: 18 outputs changed, reaching prod, staging.\n',
  );
  expect(JSON.parse((await run(['push', 'examples', '--json'])).stdout)).toMatchObject({
    revision: 1,
    changedCount: 0,
  });
  expect((await run(['list'])).stdout).toContain('core     1.0.0 1.1.0\n');
  expect((await run(['get', 'ios/^2.0.0'])).stdout).toBe(
    (await stemma(['resolve', 'examples', 'ios'])).stdout,
  );

  const exact = '{"2":2.0,"1":9007199254740993,"bell":"\\u0007\\u009b"}';
  expect((await run(['put', 'x/1.0.0', '-'], exact)).stdout).toBe('x/1.0.0\n');
  expect((await run(['get', 'x/1.5', '--match', 'floor', '--json'])).stdout).toBe(`${exact}\n`);

  expect(await run(['delete', 'core'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('android/3.2.0'),
  });
  expect(await run(['delete', 'x/'])).toMatchObject({ code: 1 });
  expect((await run(['delete', 'x/1.0.0'])).code).toBe(0);
  expect((await run(['list', 'x', '--json'])).stdout).toBe('{"name":"x","versions":[]}\n');
});

it('resolves a whole tree, passing over what is no document', async () => {
  const dir = scratch({
    'README.md': 'Hello',
    'package.json': '[]',
    '.git/config.json': '',
    'a/v1.0.0.YML': 'n: 1.10',
    'a/._1.0.0.yml': '\0',
    'a/2.0.0.jsn': '{}',
    'b/1.0.0.jsonc': '{"@extends": "a", /* why */}',
  });
  const { stdout, stderr } = await stemma(['resolve', dir, '--json']);
  expect(stdout).toBe('{"a/1.0.0":{"n":1.10},"b/1.0.0":{"n":1.10}}\n');
  expect(stderr).toMatch(/^warning: skipped \S+2\.0\.0\.jsn/);
  expect(JSON.parse((await stemma(['resolve', dir])).stdout)).toEqual(JSON.parse(stdout));
});

describe.each(['push', 'resolve'])('%s names the file at fault', (command) => {
  it.each([
    [{ 'a/1.0.0.json': '{\n"a" 1}' }, 'a/1.0.0.json: line 2, column 5'],
    [{ 'a/1.0.0.yaml': 'mode: 0755' }, 'a/1.0.0.yaml: line 1, column 7'],
    [{ 'a/1.0.0.json': '{"@extends":"b/^2"}' }, 'a/1.0.0.json: a/1.0.0: cannot resolve "b/^2"'],
    [{ 'a/1.0.0.json': '{"@extends":"a"}' }, 'a/1.0.0.json: Circular dependency detected'],
    [{ 'a/1.0.json': '{}' }, 'a/1.0.json: Invalid version'],
    [{ 'a/1.0.0.json': '{}', 'a/v1.0.0.yaml': '{}' }, 'a/v1.0.0.yaml are both a/1.0.0'],
    [{ 'a/platform.json': '{"schema":"semver"}' }, 'a/platform.json: cannot use "schema"'],
    [{ 'a\x1b[2J/1.0.0.json': '{}' }, 'a\\u001b[2J: '],
  ])('%j', async (files, message) => {
    const api = await serve();
    const cwd = scratch({ 'b/1.0.0.json': '{}', ...files });
    const result = await stemma([command, '.'], { cwd, env: { STEMMA_URL: api.url } });
    expect(result).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining(message) });
    expect(api.registry.revision).toBe(0);
  });
});

it('fails in one plain line', async () => {
  const api = await serve();
  await api.server.close();
  const dir = scratch();
  for (const [args, line] of [
    [['get', 'a', '--url', api.url], `cannot reach ${api.url}: nothing is listening there`],
    [
      ['list', '--url', 'localhost:3000'],
      '"localhost:3000" is not a URL such as http://localhost:3000',
    ],
    [['resolve', join(dir, 'no')], `${join(dir, 'no')}: no such file or directory`],
    [
      ['resolve', dir],
      `${dir}: no documents; expected files such as ${join(dir, 'core', '1.0.0.json')}`,
    ],
    [['put', 'a', 'a.json'], '"a" names no version; write platform/version, such as core/1.0.0'],
  ]) {
    expect(await stemma(args)).toEqual({ code: 1, stdout: '', stderr: `error: ${line}\n` });
  }
});
