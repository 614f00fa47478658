// A cluster of its own, from the PostgreSQL that is installed. Plain JavaScript, for the benchmarks too.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { freePort } from './ports.js';

const NOBODY = 65534;
const DEBIAN_VERSIONS = '/usr/lib/postgresql';

export const NO_POSTGRES = 'this needs PostgreSQL 15 or later, and its initdb is not on PATH';

/** The folder of PostgreSQL's programs, if there is one. Debian keeps them off the path. */
export function postgresPrograms() {
  const versions = existsSync(DEBIAN_VERSIONS) ? readdirSync(DEBIAN_VERSIONS) : [];
  const initdb = [
    ...process.env.PATH.split(delimiter),
    ...versions.sort((a, b) => b - a).map((version) => join(DEBIAN_VERSIONS, version, 'bin')),
  ]
    .map((folder) => join(folder, 'initdb'))
    .find(existsSync);
  return initdb && dirname(realpathSync(initdb));
}

export async function sql(url, text) {
  const client = new pg.Client(url).on('error', () => {});
  await client.connect();
  try {
    return (await client.query(text)).rows;
  } finally {
    await client.end();
  }
}

/** Gives the URL of a new, empty database in the cluster that `url` is in. */
export async function createDatabase(url, options = '') {
  const name = `stemma_${randomUUID().replaceAll('-', '')}`;
  await sql(url, `CREATE DATABASE ${name} ${options}`);
  return url.replace(/\w+$/, name);
}

export async function startPostgres() {
  const programs = postgresPrograms();
  if (!programs) throw new Error(NO_POSTGRES);
  const dir = mkdtempSync(join(tmpdir(), 'stemma-postgres-'));
  // PostgreSQL will not run as root.
  const user = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  if (user.uid) chownSync(dir, NOBODY, NOBODY);
  const options = { ...user, cwd: dir, env: { LC_ALL: 'C' }, stdio: ['ignore', 'ignore', 'pipe'] };
  // A linguistic collation, as most installations have: ids must sort the same under it.
  const locale = ['--encoding=UTF8', '--locale-provider=icu', '--icu-locale=en'];
  execFileSync(
    join(programs, 'initdb'),
    ['-D', 'data', '-U', 'stemma', '-A', 'trust', '--no-sync', ...locale],
    options,
  );

  const port = await freePort();
  const url = `postgres://stemma@127.0.0.1:${port}/postgres`;
  let child;
  let isFrozen = false;

  async function start() {
    const flags = ['-D', 'data', '-h', '127.0.0.1', '-p', String(port), '-k', ''];
    child = spawn(join(programs, 'postgres'), flags, { ...options, stdio: 'ignore' });
    for (let tries = 0; !(await sql(url, 'SELECT 1').catch(() => false)); tries++) {
      if (child.exitCode !== null || tries > 1000) throw new Error('PostgreSQL did not start');
      await sleep(50);
    }
  }

  /** SIGINT is a fast shutdown. SIGQUIT is a crash, which the next start recovers from. */
  async function stop(signal = 'SIGINT') {
    if (child.exitCode !== null || child.signalCode !== null) return;
    child.kill(signal);
    await once(child, 'exit');
  }

  /** SIGSTOP freezes the whole cluster, with its connections open, and SIGCONT thaws it. */
  function signalAll(signal) {
    if (!child.kill(signal)) return;
    const { stdout } = spawnSync('ps', ['-A', '-o', 'pid=,ppid='], { encoding: 'utf8' });
    for (const [, pid, parent] of stdout.matchAll(/(\d+) +(\d+)/g)) {
      if (Number(parent) === child.pid) spawnSync('kill', ['-s', signal.slice(3), pid]);
    }
    isFrozen = signal === 'SIGSTOP';
  }

  await start();
  return {
    url,
    data: join(dir, 'data'),
    user,
    start,
    stop,
    freeze: () => signalAll('SIGSTOP'),
    thaw: () => signalAll('SIGCONT'),
    async remove() {
      if (isFrozen) signalAll('SIGCONT');
      await stop('SIGQUIT');
      rmSync(dir, { recursive: true, force: true });
    },
  };
}
