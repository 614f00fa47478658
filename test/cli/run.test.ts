import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { isRunning, started, stemma } from '../support/processes.js';
import { scratch } from '../support/scratch.js';
import { eventually } from '../support/watch.js';

const ENV = [process.execPath, '-p', 'JSON.stringify(process.env)'];

it('sets the variables, but for those that are set, that load code, or that are its token', async () => {
  const text = '$(touch ran) "é"\n😀';
  const loaders = {
    nodeOptions: '--require=x',
    ld: { preload: 'x' },
    bashEnv: 'x',
    pythonpath: 'x',
    stemmaToken: 'x',
  };
  const api = await serve(
    { 'app/1.0.0': { api: { text }, own: 1, env: 'prod', ...loaders } },
    { adminToken: 'key' },
  );
  const env = { STEMMA_URL: api.url, STEMMA_TOKEN: 'key', OWN: 'mine' };
  const { stdout, stderr } = await stemma(['run', 'app', '--', ...ENV], { env });
  expect(JSON.parse(stdout)).toEqual({
    PATH: process.env.PATH,
    STEMMA_URL: api.url,
    OWN: 'mine',
    API_TEXT: text,
    ENV: 'prod',
  });
  expect(stderr).toContain('not setting NODE_OPTIONS, LD_PRELOAD, BASH_ENV, PYTHONPATH');
  expect(
    JSON.parse((await stemma(['run', 'app', '--prefix', 'A_', '--', ...ENV], { env })).stdout)
      .A_LD_PRELOAD,
  ).toBe('x');
});

it('ends as its command does', async () => {
  const api = await serve({ 'app/1.0.0': {}, 'long/1.0.0': { a: 'x'.repeat(2e5) } });
  const run = (...words) => stemma(['run', '--url', api.url, ...words]);
  expect((await run('app', '--watch', '--', 'sh', '-c', 'exit 7')).code).toBe(7);
  expect((await run('app', '--', 'sh', '-c', 'kill -9 $$')).code).toBe(137);
  expect(await run('app', '--', 'no-such-program')).toMatchObject({
    code: 127,
    stderr: expect.stringContaining('no such command'),
  });
  expect(await run('long', '--', 'true')).toMatchObject({
    code: 1,
    stderr: 'error: "A" would be over 128 KiB, which no variable can hold\n',
  });
});

it('passes on signals', async () => {
  const script =
    "for (const s of ['SIGHUP', 'SIGUSR1']) process.on(s, () => console.log(s)); process.on('SIGINT', () => process.exit(5)); console.log('up'); setInterval(() => {}, 1e3)";
  const { child, lines, stop } = started(await serve({ 'app/1.0.0': {} }), [
    'run',
    'app',
    '--',
    process.execPath,
    '-e',
    script,
  ]);
  for (const [heard, signal] of [
    ['up', 'SIGHUP'],
    ['SIGHUP', 'SIGUSR1'],
  ]) {
    await eventually(() => lines.at(-1)).toBe(heard);
    child.kill(signal);
  }
  await eventually(() => lines).toEqual(['up', 'SIGHUP', 'SIGUSR1']);
  expect(await stop('SIGINT')).toBe(5);
});

it.each(['SIGTERM', 'SIGKILL'])(
  'leaves nothing behind after %s, not even what ignores it',
  async (signal) => {
    const script = '(trap "" TERM; exec sleep 100) & echo $$ $!; wait';
    const { lines, stop } = started(await serve({ 'app/1.0.0': {} }), [
      'run',
      'app',
      '--',
      'sh',
      '-c',
      script,
    ]);
    await eventually(() => lines).toHaveLength(1);
    const pids = lines[0].split(' ');
    expect(pids.map(isRunning)).toEqual([true, true]);
    await stop(signal);
    await eventually(() => pids.map(isRunning)).toEqual([false, false]);
  },
);

it('restarts on a change, keeps the last good copy, and starts from that when the server is away', async () => {
  const [api, cwd] = [await serve({ 'app/1.0.0': { n: 1 } }), scratch()];
  const args = [
    'run',
    'app',
    '--cache',
    'copy',
    '--watch',
    '--',
    'sh',
    '-c',
    'sleep 100 & echo $N $!; wait',
  ];
  const { lines, stop, stderr } = started(api, args, cwd);
  const numbers = () => lines.map((line) => line[0]).join();
  await eventually(numbers).toBe('1');
  await api.registry.put('app/1.0.0', { n: 2 });
  await eventually(numbers).toBe('1,2');
  expect(lines.map((line) => isRunning(line.slice(2)))).toEqual([false, true]);
  await stop();
  expect(await stderr).toBe('Restarting for app/1.0.0 at revision 2.\n');

  const once = () =>
    stemma(['run', 'app', '--cache', 'copy', '--url', api.url, '--', 'sh', '-c', 'echo $N'], {
      cwd,
    });
  await api.registry.put('app/1.0.0', { n: 3, N: 4 });
  expect(await once()).toMatchObject({
    stdout: '2\n',
    stderr: expect.stringMatching(/"\/N" and "\/n" would both be "N"; keeping the last good copy/),
  });
  await api.server.close();
  expect(await once()).toMatchObject({
    stdout: '2\n',
    stderr: expect.stringContaining('cannot reach'),
  });
});

it('keeps a file up to date, and runs a command after each replacement', async () => {
  const [api, cwd] = [await serve({ 'app/1.0.0': { n: 1 } }), scratch()];
  const args = [
    'watch',
    'app',
    '--cache',
    '.copy',
    '--out',
    'app.env',
    '--exec',
    '. ./app.env; echo "$N"; exit 3',
  ];
  const { lines, stop, told } = started(api, args, cwd);
  await eventually(() => lines).toEqual(['1']);
  await api.registry.put('app/1.0.0', { n: 'x\0' });
  await api.registry.put('app/1.0.0', { n: '$(touch ran)\x1b' });
  await eventually(() => lines).toEqual(['1', '$(touch ran)\x1b']);
  // The command prints before it ends, and one that is stopped meanwhile has not failed.
  await eventually(told).toMatch(/revision 3 to app\.env.*ended with code 3/s);
  expect(await stop()).toBe(0);
  expect(readdirSync(cwd).sort()).toEqual(['.copy', 'app.env']);

  await api.server.close();
  const again = started(api, args, cwd);
  await eventually(() => again.lines).toEqual(['$(touch ran)\x1b']);
});

it('prints, resolves and pulls in each format', async () => {
  const api = await serve({ 'app/1.0.0': { a: { bC: '\x1b' } }, 'old/1.0.0': {} });
  const cwd = scratch({ 'config/app/1.0.0.json': '{"a": [1]}' });
  const run = (line) => stemma(line.split(' '), { cwd, env: { STEMMA_URL: api.url } });
  expect((await run('get app --format env --prefix X_')).stdout).toBe("X_A_B_C='\x1b'\n");
  expect((await run('get app --prefix X_')).stderr).toContain('need --format env');
  expect((await run('resolve config app --format properties')).stdout).toBe('a[0]=1\n');
  expect((await run('resolve config --format yaml')).stdout).toBe('app/1.0.0:\n  a:\n    - 1\n');

  const pull = (more = '') => run(`pull out --resolved --format yaml${more}`);
  const file = join(cwd, 'out/app/latest.yaml');
  await pull();
  await api.registry.put('app/1.0.0', { a: 2 });
  await api.registry.delete('old');
  await pull();
  expect([readFileSync(file, 'utf8'), existsSync(join(cwd, 'out/old/1.0.0.yaml'))]).toEqual([
    'a: 2\n',
    false,
  ]);
  writeFileSync(file, 'mine');
  await api.registry.put('app/1.0.0', { a: 3 });
  expect((await pull()).stderr).toContain('would overwrite your changes');
  await pull(' --force');
  expect(readFileSync(file, 'utf8')).toBe('a: 3\n');
  expect((await run('pull out --resolved')).stderr).toContain('was pulled with --format yaml');
});

it('prints a type that the output has, and that a typed client reads by', async () => {
  const output = {
    api: { retries: 3, level: 'info' },
    'odd "key"': null,
    rules: [{ a: 1 }, { a: 2, b: [] }],
    limits: { x: 1 },
    proxy: null,
    tree: {},
  };
  const api = await serve({ 'app/1.0.0': output }, { adminToken: 'key' });
  const properties = {
    api: {
      properties: {
        level: { enum: ['info', 'debug'], description: 'Ends */ no comment' },
        later: { type: 'integer' },
      },
    },
    limits: { additionalProperties: { type: 'number' } },
    proxy: { anyOf: [{ type: 'string' }, { type: 'null' }] },
    tree: { $ref: '#/$defs/tree' },
  };
  const tree = { type: 'object', properties: { left: { $ref: '#/$defs/tree' } } };
  await api.registry.putContract('shape', {
    platform: 'app',
    schema: { properties, $defs: { tree } },
  });
  const types = (token) =>
    stemma(['types', 'app', '--name', 'App', '--url', api.url], { env: { STEMMA_TOKEN: token } });

  const cwd = scratch({
    'app.mts': (await types('key')).stdout,
    'use.mts': `import type { App } from './app.mjs';
      import type { LiveConfig } from '${join(process.cwd(), 'dist/client/node.js')}';
      type Same<A, B> = [A, B, unknown extends A ? 1 : 0] extends [B, A, 0] ? true : false;
      const same = <Wanted,>() => <Found,>(_found: Found) => null as unknown as Same<Found, Wanted>;
      declare const config: LiveConfig<App>;
      const [level, later, fallen, limit, proxy, a] = [config.get('/api/level'), config.get('/api/later'), config.get('/api/later', 1), config.get('/limits/y'), config.get('/proxy'), config.get('/rules/0/a', 0)] as const;
      export const app: App = ${JSON.stringify(output)};
      export const all: true[] = [same<'info' | 'debug'>()(level), same<number | undefined>()(later), same<number>()(fallen),
        same<number | undefined>()(limit), same<string | null>()(proxy), same<number>()(a)];`,
  });
  const tsc = join(process.cwd(), 'node_modules/.bin/tsc');
  expect(
    spawnSync(tsc, ['--strict', '--noEmit', '--module', 'nodenext', 'use.mts'], {
      cwd,
      encoding: 'utf8',
    }),
  ).toMatchObject({ stdout: '', status: 0 });

  const reader = await types(
    (await api.post('/api/-/tokens', { name: 'app', read: '*' })).body.token,
  );
  expect([reader.stdout.includes('debug'), reader.stderr]).toEqual([
    false,
    expect.stringContaining('from the output alone'),
  ]);
});
