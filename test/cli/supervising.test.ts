import { chmodSync, chownSync, linkSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { isRunning, started, stemma } from '../support/processes.js';
import { listed } from '../support/readers.js';
import { scratch } from '../support/scratch.js';
import { eventually } from '../support/watch.js';

/** A program that prints its value, and each of these signals that it gets. */
const surviving = (...signals) => [
  '--',
  process.execPath,
  '-e',
  `for (const name of ${JSON.stringify(signals)}) process.on(name, () => console.log(name));
  console.log(process.env.N); setInterval(() => {}, 1e3)`,
];

/** @param preload Code that runs in the command before it starts. */
async function scene(files = {}, preload = '') {
  const [api, cwd] = [await serve({ 'app/1.0.0': { n: 1 } }), scratch(files)];
  writeFileSync(join(cwd, 'preload.cjs'), `delete process.env.NODE_OPTIONS; ${preload}`);
  const env = { NODE_OPTIONS: '--require ./preload.cjs' };
  return {
    api,
    path: (name) => join(cwd, name),
    read: (name) => readFileSync(join(cwd, name), 'utf8'),
    set: (n) => api.registry.put('app/1.0.0', { n }),
    start: (command, ...words) => started(api, [command, 'app', ...words], cwd, env),
  };
}

const failing = (call, code) =>
  `require('fs').promises.${call} = async () => { throw Object.assign(new Error(), { code: '${code}' }) };
  require('module').syncBuiltinESMExports();`;

it('passes on each signal, and still restarts a program that has survived them', async () => {
  const { start, set } = await scene();
  const signals = ['SIGTTIN', 'SIGTTOU', 'SIGALRM', 'SIGABRT', 'SIGINT', 'SIGQUIT'];
  const { child, lines, stop } = start('run', '--watch', ...surviving(...signals));
  await eventually(() => lines).toEqual(['1']);
  for (const signal of signals) {
    child.kill(signal);
    await eventually(() => lines.at(-1)).toBe(signal);
  }
  await set(2);
  await eventually(() => lines).toEqual(['1', ...signals, '2']);
  expect(await stop()).toBe(143);
});

it('follows no more changes after SIGTERM, and waits for a program that goes on', async () => {
  const { api, start } = await scene();
  const { child, lines, stop } = start(
    'run',
    '--watch',
    '--reader',
    'web',
    ...surviving('SIGTERM'),
  );
  await eventually(() => lines).toEqual(['1']);
  child.kill('SIGTERM');
  await eventually(() => listed(api)).toMatchObject([{ state: 'left' }]);
  expect(await stop('SIGHUP')).toBe(129);
});

/** On a signal it makes the file `closing`, and takes a while to end. */
const DRAINING = [
  '--',
  'sh',
  '-c',
  'trap "touch closing; echo closing; sleep 2; exit 4" QUIT TERM; echo $N; while :; do sleep 1; done',
];

it.each(['SIGQUIT', 'SIGTERM'])(
  'does not restart a program that is ending on %s',
  async (signal) => {
    const { start, set } = await scene();
    const { child, lines, exited } = start('run', '--watch', ...DRAINING);
    await eventually(() => lines).toEqual(['1']);
    child.kill(signal);
    await eventually(() => lines).toEqual(['1', 'closing']);
    await set(2);
    expect([await exited, lines]).toEqual([4, ['1', 'closing']]);
  },
);

it('does not blame a value for a check that fails as the program ends on a signal', async () => {
  const { api, start } = await scene();
  const check = 'until [ -e closing ]; do sleep 0.1; done; false';
  const flags = ['--watch', '--reader', 'web', '--settle', '0', '--check', check];
  const { lines, stop, stderr } = start('run', ...flags, ...DRAINING);
  await eventually(() => lines).toEqual(['1']);
  expect(await stop('SIGQUIT')).toBe(4);
  expect(await stderr).not.toContain('refusing');
  expect(await listed(api)).toMatchObject([{ state: 'left' }]);
});

it('as on Windows, starts a .cmd file through its shell, sends no signal, and ends the whole tree', async () => {
  // They stand in for Windows' programs. The first ends with `run`, which has no watchdog there.
  const programs = {
    cmd: '#!/bin/sh\ntrap "echo resized" WINCH; echo "$N $*"; while kill -0 $PPID; do sleep 0.1; done',
    taskkill: '#!/bin/sh\necho "$*" > killed; kill -9 $2',
  };
  const { start, set, path, read } = await scene(
    { ...programs, 'app.cmd': '' },
    `Object.defineProperty(process, 'platform', { value: 'win32' });
    process.env.comspec = './cmd';
    process.env.PATH += ':' + process.cwd();
    process.on('SIGWINCH', () => setImmediate(() => console.log('heard')));`,
  );
  for (const name of Object.keys(programs)) chmodSync(path(name), 0o755);
  const { child, lines } = start('run', '--watch', '--', './app.cmd');
  const startedWith = (n) => expect.stringMatching(`^${n} .*/c .*app\\.cmd`);
  await eventually(() => lines).toEqual([startedWith(1)]);
  child.kill('SIGWINCH');
  await eventually(() => lines.at(-1)).toBe('heard');
  await set(2);
  await eventually(() => lines).toEqual([startedWith(1), 'heard', startedWith(2)]);
  expect(read('killed')).toMatch(/^\/pid \d+ \/t \/f\n$/);
});

it('keeps the owner and the mode of a file that it replaces', async (context) => {
  context.skip(process.getuid() !== 0, 'only root may give a file to another owner');
  const { start, path, read } = await scene({ 'app.env': '' });
  chownSync(path('app.env'), 1234, 5678);
  chmodSync(path('app.env'), 0o2750);
  const { told } = start('watch', '--out', 'app.env');
  await eventually(told).toMatch(/^Wrote /);
  expect([read('app.env'), statSync(path('app.env'))]).toMatchObject([
    'N=1\n',
    { uid: 1234, gid: 5678, mode: 0o102750 },
  ]);

  const other = await scene({ 'app.env': '' }, failing('chown', 'EPERM'));
  chownSync(other.path('app.env'), 1234, 5678);
  await eventually(other.start('watch', '--out', 'app.env').told).toMatch(
    /may not keep its owner and group; --in-place .*\nWrote /,
  );
});

it('with --in-place writes into the file, and says to use that on a mount', async () => {
  const { start, set, path, read } = await scene(
    { 'app.env': 'A longer text.' },
    failing('rename', 'EBUSY'),
  );
  const refused = start('watch', '--out', 'app.env');
  expect([await refused.exited, await refused.stderr]).toEqual([
    1,
    expect.stringMatching(/^error: app.env cannot be replaced.* add --in-place\n$/),
  ]);
  // Like a bind mount, a second link shows the old text once a file is replaced.
  linkSync(path('app.env'), path('mounted'));
  start('watch', '--out', 'app.env', '--in-place');
  await eventually(() => read('mounted')).toBe('N=1\n');
  await set(2);
  await eventually(() => read('mounted')).toBe('N=2\n');
  expect((await stemma(['watch', 'app', '--in-place'])).stderr).toContain('needs --out');
});

it('warns of an --exec that hangs, with a long time limit or none, and blames it for no stop', async () => {
  const { start } = await scene();
  const [unlimited, limited] = [[], ['--exec-timeout', '1h']].map((flags, n) =>
    start('watch', '--out', `${n}.env`, '--exec', 'sleep 100', ...flags),
  );
  await eventually(unlimited.told).toContain('changes wait for it; --exec-timeout would end it');
  await eventually(limited.told).toContain('changes wait for it; it is ended after 3600 s');
  expect(await limited.stop()).toBe(0);
  expect(await limited.stderr).not.toContain('ended with code');
});

it('ends all that a late --exec has started, and says so though a newer value waits', async () => {
  const { start, set } = await scene();
  const hang = `sh -c 'trap "" TERM; echo $$; exec sleep 100' & wait`;
  const exec = `. ./app.env; [ $N = 1 ] || exec echo done; ${hang}`;
  const { lines, told } = start('watch', '--out', 'app.env', '--exec', exec, '--exec-timeout', '3');
  await eventually(() => lines).toHaveLength(1);
  await set(2);
  await eventually(() => lines.at(-1)).toBe('done');
  await eventually(told).toContain('warning: --exec took over 3 s');
  await eventually(() => isRunning(lines[0])).toBe(false);
});
