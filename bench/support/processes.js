import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { freePort } from '../../test/support/ports.js';
import { isTogether, useEveryFeature } from './together.js';

export const STEMMA = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
export const ADMIN_TOKEN = 'the-benchmark-admin-token';
export const ADMIN = { authorization: `Bearer ${ADMIN_TOKEN}` };

const running = new Set();
process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL');
});

/** Says so if a tool is missing. */
export function isInstalled(command, debianPackage) {
  if (!spawnSync(command, ['--version']).error) return true;
  console.log(`  ${command} is missing, so it is left out; it is in Debian's ${debianPackage}.`);
  return false;
}

const canPin = !spawnSync('taskset', ['-c', '1', 'true']).status && process.platform === 'linux';

/** A command line that runs on one core, where that can be arranged. */
export const onCore = (core, words) => (canPin ? ['taskset', '-c', String(core), ...words] : words);

/** Starts a server on a free loopback port, and waits until it answers. */
export async function startProcess(wordsFor, { core, env } = {}) {
  const port = await freePort();
  const words = await wordsFor(port);
  const [command, ...args] = core === undefined ? words : onCore(core, words);
  const start = performance.now();
  const child = spawn(command, args, { stdio: 'ignore', env: { ...process.env, ...env } });
  running.add(child);
  const url = `http://127.0.0.1:${port}`;
  for (
    let tries = 0;
    !(await fetch(`${url}/healthz`).then(
      (response) => response.arrayBuffer(),
      () => false,
    ));
    tries++
  ) {
    if (child.exitCode !== null || tries > 20_000) throw new Error(`${words[0]} did not start`);
    await sleep(5);
  }
  const memory = (field) =>
    Number(
      new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1],
    ) / 1024;
  return {
    url,
    pid: child.pid,
    /** Milliseconds until it first answered. */
    startUp: performance.now() - start,
    /** MiB, on Linux. */
    resident: () => memory('VmRSS'),
    peakResident: () => memory('VmHWM'),
    /** Of all its threads, in user and in system time. */
    processorTicks() {
      const fields = readFileSync(`/proc/${child.pid}/stat`, 'utf8').split(') ').at(-1).split(' ');
      return Number(fields[11]) + Number(fields[12]);
    },
    /** Keeps its work in the background, such as sending webhooks, out of another contender's turn. */
    pause: () => child.kill('SIGSTOP'),
    resume: () => child.kill('SIGCONT'),
    async stop() {
      child.kill();
      child.kill('SIGCONT');
      await once(child, 'exit');
      running.delete(child);
    },
  };
}

/** `stemma serve` in token mode. */
export async function startStemma(db, options) {
  const isReleased = options?.main !== undefined;
  const server = await startProcess(
    (port) => [
      process.execPath,
      options?.main ?? STEMMA,
      'serve',
      '--port',
      String(port),
      '--db',
      db,
      '--write-limit',
      '0',
      ...(isTogether ? ['--webhooks-allow-private'] : []),
      ...(isTogether && !isReleased ? ['--checks-allow-private'] : []),
      ...(options?.args ?? []),
    ],
    { ...options, env: { STEMMA_ADMIN_TOKEN: ADMIN_TOKEN, STEMMA_SECRET_KEY: 'k'.repeat(32) } },
  );

  async function call(method, path, body, headers) {
    const text = typeof body === 'string' ? body : JSON.stringify(body);
    const response = await fetch(`${server.url}/api/${path}`, {
      method,
      headers: { ...ADMIN, ...headers },
      body: text,
    });
    if (!response.ok) throw new Error(await response.text());
    return response.json();
  }

  const receiver = isTogether ? await startScript('receiver', []) : undefined;
  if (receiver) await useEveryFeature({ call, url: server.url }, receiver.url, isReleased);

  return {
    ...server,
    call,
    stop: () => Promise.all([server.stop(), receiver?.stop()]),
    /** Saves `[platform, content]` pairs as version 1.0.0, some thousands to a commit. */
    async load(documents) {
      for (let start = 0; start < documents.length; start += 10_000) {
        const put = ([platform, content]) => ({ op: 'put', platform, version: '1.0.0', content });
        await call('POST', '-/commits', {
          changes: documents.slice(start, start + 10_000).map(put),
        });
      }
    },
    readToken: async () => (await call('POST', '-/tokens', { name: 'app', read: '*' })).token,
  };
}

export function startScript(name, args, options) {
  const script = fileURLToPath(new URL(`../peers/${name}.js`, import.meta.url));
  return startProcess((port) => [process.execPath, script, String(port), ...args], options);
}
