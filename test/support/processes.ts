import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { caller } from './http.js';

/** The option `build` names the folder of a built package. By default it is this checkout. */
export const THIS_BUILD = fileURLToPath(new URL('../..', import.meta.url));

/** Puts the built command in a folder, as `stemma`, for a shell that has that folder on its path. */
export const linkCommand = (folder) =>
  symlinkSync(join(THIS_BUILD, 'dist/cli/main.js'), join(folder, 'stemma'));

/** Makes `stemma-client` or `stemma-versions` importable in a project, from this build. */
export function linkPackage(project, part) {
  const { exports } = JSON.parse(readFileSync(join(THIS_BUILD, 'package.json'), 'utf8'));
  const folder = join(project, `node_modules/stemma-${part}`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ exports: exports[`./${part}`] }));
  symlinkSync(join(THIS_BUILD, 'dist'), join(folder, 'dist'));
}

/** Starts the built command, with none of this shell's settings, and ends it after the test. */
export function launch(args, { env = {}, cwd, build = THIS_BUILD } = {}) {
  const child = spawn(process.execPath, [join(build, 'dist/cli/main.js'), ...args], {
    cwd,
    env: { PATH: process.env.PATH, ...env },
  });
  const exited = once(child, 'exit').then(([code]) => code);
  const stop = (signal = 'SIGTERM') => {
    child.kill(signal);
    return exited;
  };
  onTestFinished(() => stop('SIGKILL'));
  return { child, exited, stop, stderr: text(child.stderr) };
}

/** Launches it against a server, and collects the `lines` of its stdout. `told()` gives its stderr so far. */
export function started(api, args, cwd, env = {}) {
  const running = launch(args, { env: { STEMMA_URL: api.url, ...env }, cwd });
  const lines = [];
  createInterface(running.child.stdout).on('line', (line) => lines.push(line));
  let told = '';
  running.child.stderr.on('data', (chunk) => {
    told += chunk;
  });
  return { ...running, lines, told: () => told };
}

/** One that has ended, but that nobody has waited for, counts as gone. */
export const isRunning = (pid) =>
  /^[^Z]/.test(spawnSync('ps', ['-o', 'stat=', '-p', pid], { encoding: 'utf8' }).stdout.trim());

export async function stemma(args, { input = '', ...options } = {}) {
  const { child, exited, stderr } = launch(args, options);
  child.stdin.on('error', () => {}).end(input);
  const stdout = await text(child.stdout);
  return { code: await exited, stdout, stderr: await stderr };
}

/** `stemma serve` as a process of its own. `run` runs other commands against it. */
export async function serveProcess(db, { args = [], env = {}, port = 0, build } = {}) {
  const server = launch(['serve', '--port', String(port), '--db', db, ...args], { env, build });
  const [line] = await Promise.race([
    once(createInterface(server.child.stdout), 'line'),
    server.stderr.then((why) => Promise.reject(new Error(`the server did not start: ${why}`))),
  ]);
  const [url] = /http:\S+/.exec(line);
  const run = (...words) => stemma([...words, '--url', url], { build });
  return { ...server, ...caller(url), run };
}
