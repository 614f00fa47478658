import { execFile } from 'node:child_process';
import { readdirSync, realpathSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import dotenv from 'dotenv';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { stemma } from '../support/processes.js';
import { scratch } from '../support/scratch.js';
import { tool } from '../support/tools.js';

/** What a program gets from `run`, beside what `run` itself was given. */
async function variablesFrom(api, flags, env = {}) {
  const command = [process.execPath, '-p', 'JSON.stringify(process.env)'];
  const args = ['run', 'app', '--url', api.url, ...flags, '--', ...command];
  const { stdout, stderr } = await stemma(args, { env });
  const { PATH: _, ...variables } = JSON.parse(stdout);
  return { variables, stderr };
}

it('runs a program with just the variables of an imported .env file', async () => {
  const name = fc.stringMatching(/^[a-zA-Z_][\w.-]{0,6}\d$/);
  const value = fc.stringMatching(/^[\w "#=\\é]{0,12}x$/);
  const lines = fc.sample(fc.tuple(name, value), 200).map(([key, text]) => `${key}='${text}'`);
  const text = ['K8S_NS=a', 'no_proxy=b', 'NO_PROXY=c', 'PORT=010', 'NONE=', ...lines].join('\n');
  const [api, cwd] = [await serve(), scratch({ '.env': text })];
  await stemma(['import', 'app/1.0.0', '.env', '--to', 'config'], { cwd });
  await stemma(['push', 'config', '--url', api.url], { cwd });
  expect(await variablesFrom(api, ['--style', 'exact'])).toEqual({
    variables: dotenv.parse(text),
    stderr: '',
  });
});

it('warns when it respells what was a variable already, unless that is asked for', async () => {
  const api = await serve({
    'app/1.0.0': { K8S_NS: 1, no_proxy: 2, port: 3, timeoutMs: 4, A_B: 5 },
  });
  const { variables, stderr } = await variablesFrom(api, []);
  expect(stderr).toMatch(
    /^warning: spelling K8S_NS as K8_S_NS, no_proxy as NO_PROXY; --style exact .*\n$/,
  );
  expect(await variablesFrom(api, ['--style', 'upper'])).toEqual({ variables, stderr: '' });
  expect((await stemma(['get', 'app', '--format', 'env', '--url', api.url])).stderr).toBe(stderr);
});

it('hints at a dialect where a file is right only for a shell', async () => {
  const api = await serve({ 'app/1.0.0': { a: [{ 'b.c': 'd e' }] }, 'plain/1.0.0': { a: 1 } });
  const get = (line) => stemma(`get ${line} --format env --url ${api.url}`.split(' '));
  expect(await get('app --style dotnet')).toMatchObject({
    stdout: "a__0__b_c='d e'\n",
    stderr: expect.stringMatching(/quoted for a shell.*\n.*\.NET will miss it/),
  });
  expect(await get('app --style dotnet --dialect docker')).toMatchObject({
    stdout: 'a__0__b.c=d e\n',
    stderr: '',
  });
  expect((await get('app --dialect sh')).stderr).toBe('');
  expect((await get('plain --style dotnet')).stderr).toBe('');
});

it('names the variables that are set already, and sets them with --overwrite', async () => {
  const api = await serve({ 'app/1.0.0': { redis: { port: 6379 }, same: 1, path: '/x' } });
  const env = { REDIS_PORT: 'tcp://redis:6379', SAME: '1' };
  expect(await variablesFrom(api, [], env)).toEqual({
    variables: env,
    stderr: expect.stringMatching(/not setting REDIS_PORT, which .* --overwrite/),
  });
  expect(await variablesFrom(api, ['--overwrite'], env)).toEqual({
    variables: { REDIS_PORT: '6379', SAME: '1' },
    stderr: expect.stringMatching(/^warning: not setting PATH, by which .*\n$/),
  });
  // .NET would pick either of two names that differ only in case.
  const dotnet = await variablesFrom(api, ['--style', 'dotnet', '--overwrite'], {
    REDIS__PORT: '1',
  });
  expect(dotnet.variables).toEqual({ REDIS__PORT: '6379', same: '1' });
});

it('sets no variable that loads code, whatever is in its name', async () => {
  const loaders = { 'BASH_FUNC_ls%%': '() { :; }', 'npm_config_script-shell': 'x', 'LD_\n': 'x' };
  const api = await serve({ 'app/1.0.0': { ...loaders, 'a.b': 1 } });
  expect((await variablesFrom(api, ['--style', 'exact'])).variables).toEqual({ 'a.b': '1' });
});

const DOTNET = { DOTNET_SYSTEM_GLOBALIZATION_INVARIANT: '1', DOTNET_EnableDiagnostics: '0' };

/** Calls the compiler itself, since `dotnet build` would look for packages on the network. */
async function compile(dotnet, source, cwd) {
  const inside = (folder) => readdirSync(folder).map((name) => join(folder, name));
  const newest = (folder) => inside(join(dirname(realpathSync(dotnet)), folder)).at(-1);
  const libraries = ['NETCore', 'AspNetCore']
    .flatMap((name) => inside(join(newest(`packs/Microsoft.${name}.App.Ref`), 'ref')))
    .flatMap(inside)
    .filter((file) => /\/(System|Microsoft\.Extensions)\.[\w.]*dll$/.test(file));
  const compiler = join(newest('sdk'), 'Roslyn/bincore/csc.dll');
  const args = [compiler, '-out:app.dll', ...libraries.map((file) => `-r:${file}`), source];
  await promisify(execFile)(dotnet, args, { cwd, env: DOTNET });
}

it('gives .NET as variables what it would read from the output as a file', async (context) => {
  const dotnet = tool(context, 'dotnet');
  const key = fc.stringMatching(/^[a-z\d](?:[ .:/*é$-]|_[a-z]|[a-z\d]){0,5}[a-z\d]$/);
  const text = fc.string({ unit: 'grapheme' }).filter((each) => !each.includes('\0'));
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(text, fc.integer(), fc.constant(null)),
      fc.array(tie('value'), { maxLength: 3 }),
      fc.dictionary(key, tie('value'), { maxKeys: 3, noNullPrototype: true }),
    ),
  }));
  const output = {
    Logging: { LogLevel: { 'Microsoft.AspNetCore': 'Warning' } },
    ConnectionStrings: { 'main-db': "Server=x;Password='y'" },
    Proxy: null,
    generated: fc.sample(value, 200),
  };
  const framework = { name: 'Microsoft.AspNetCore.App', version: '8.0.0' };
  const cwd = scratch({
    'output.json': JSON.stringify(output),
    'app.runtimeconfig.json': JSON.stringify({
      runtimeOptions: { framework, rollForward: 'Major' },
    }),
  });
  await compile(dotnet, resolve('test/fixtures/PrintConfiguration.cs'), cwd);
  const api = await serve({ 'app/1.0.0': output });
  const line = `run app --style dotnet --prefix APP_ --url ${api.url} -- ${dotnet} app.dll output.json`;
  const { stdout, stderr } = await stemma(line.split(' '), { cwd, env: DOTNET });
  expect(stderr).toMatch(/^warning: a variable cannot be null.*\n$/);
  const [fromVariables, fromFile] = JSON.parse(stdout);
  expect(fromVariables['Logging:LogLevel:Microsoft.AspNetCore']).toBe('Warning');
  expect(fromVariables).toEqual(fromFile);
});
