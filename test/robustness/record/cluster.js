import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { renameSync, rmSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { freePort } from '../../support/ports.js';
import { sql, startPostgres } from '../../support/postgres.js';
import { SERVERS } from '../schedule.js';

export const BUILT = fileURLToPath(new URL('../../../dist/cli/main.js', import.meta.url));

/** Unlike the servers' queries, ours are not held by `holdCommits`. */
const OWN_QUERIES = { options: '-c synchronous_commit=local', query_timeout: 30_000 };

/** Has a server say how much memory it holds. Without a collection first, garbage would hide a leak. */
const GAUGE = [
  '--expose-gc',
  '--import',
  `data:text/javascript,process.on('message', () => { gc(); process.send(process.memoryUsage()); })`,
];

/** Server processes on one PostgreSQL, and the ways to break them. */
export class Cluster {
  servers = [];
  #postgres;
  #options;
  #isPostgresDown = false;
  #isPostgresFrozen = false;

  /** @param run An `AbortController`, aborted here if a server ends by itself. */
  constructor(command, run) {
    this.command = command;
    this.run = run;
  }

  /** @param options More `env` and `args` for the servers, and `isGauged` if `memory` will be asked for. */
  async start(options = {}) {
    this.#options = options;
    this.#postgres = await startPostgres();
    while (this.servers.length < SERVERS) {
      const port = await freePort();
      if (this.servers.some((server) => server.port === port)) continue;
      // A role each, so that one can be locked out of the database alone.
      const role = `server${this.servers.length}`;
      await this.#sql(`CREATE ROLE ${role} SUPERUSER`);
      this.servers.push({ role, port, url: `http://127.0.0.1:${port}` });
    }
    await this.heal();
  }

  /** What is really stored, with no server in between. A commit's message names its write. */
  async log() {
    const rows = await this.#sql(
      'SELECT revision, message, author, time FROM stemma_commits ORDER BY revision',
    );
    return rows.map((row) => ({
      revision: Number(row.revision),
      name: JSON.parse(row.message),
      author: JSON.parse(row.author),
      time: row.time,
    }));
  }

  async head() {
    const [{ head }] = await this.#sql('SELECT max(revision) AS head FROM stemma_commits');
    return Number(head);
  }

  /** By server, its process's id and `memoryUsage`. */
  memory() {
    return Promise.all(
      this.servers.map(async ({ child }) => {
        child.send('measure');
        const [usage] = await once(child, 'message', { signal: this.run.signal });
        return { pid: child.pid, ...usage };
      }),
    );
  }

  /**
   * The bytes of each table, with its indexes, and of the values in the log, by kind. It vacuums
   * first, in the plain way: the faults restart PostgreSQL too often for autovacuum to have a turn.
   */
  async sizes() {
    await this.#sql('VACUUM');
    const bytesBy = async (query) =>
      Object.fromEntries((await this.#sql(query)).map(({ name, bytes }) => [name, Number(bytes)]));
    return {
      tables: await bytesBy(
        'SELECT relname AS name, pg_total_relation_size(relid) AS bytes FROM pg_stat_user_tables ORDER BY 1',
      ),
      values: await bytesBy(
        'SELECT kind AS name, sum(octet_length(value)) AS bytes FROM stemma_writes GROUP BY 1 ORDER BY 1',
      ),
    };
  }

  /**
   * Makes PostgreSQL wait for a standby that does not exist. A commit then stops where chance
   * would seldom find it: on disk, but not yet answered.
   */
  async holdCommits() {
    await this.#sql("ALTER SYSTEM SET synchronous_standby_names = 'absent'");
    await this.#sql('SELECT pg_reload_conf()');
  }

  async isCommitHeld() {
    return (
      (await this.#sql("SELECT FROM pg_stat_activity WHERE wait_event = 'SyncRep'")).length > 0
    );
  }

  async strike({ kind, server: index, isMidCommit, spared }) {
    const mortal = this.servers.filter((_, each) => each !== spared);
    const server = this.servers[index];
    // This takes effect only at the reload or the restart, so a held commit stays held.
    if (isMidCommit) await this.#sql('ALTER SYSTEM RESET synchronous_standby_names');
    await {
      kill: () => kill(server),
      isolate: () => this.#isolate(server),
      shutdown: () => this.#stopPostgres('SIGINT'),
      crash: () => this.#stopPostgres('SIGQUIT'),
      freeze: () => this.#freeze(),
      blackout: () => Promise.all([this.#stopPostgres('SIGQUIT'), ...mortal.map(kill)]),
    }[kind]();
    if (isMidCommit && !this.#isPostgresDown) await this.#sql('SELECT pg_reload_conf()');
  }

  /** Keeps a copy of the database's files, as they are after a crash, for `rewind`. */
  async copy() {
    await this.#stopPostgres('SIGQUIT');
    execFileSync('cp', ['-a', this.#postgres.data, `${this.#postgres.data}.copy`]);
    await this.heal();
  }

  /** Puts the copy back beneath running servers. Gives the log that is lost. */
  async rewind() {
    for (const server of this.servers) await this.#isolate(server);
    const lost = await this.log();
    await this.#stopPostgres('SIGQUIT');
    rmSync(this.#postgres.data, { recursive: true });
    renameSync(`${this.#postgres.data}.copy`, this.#postgres.data);
    return lost;
  }

  /** Starts whatever is down. Servers that still run must recover unaided. */
  async heal() {
    if (this.#isPostgresFrozen) this.#postgres.thaw();
    this.#isPostgresFrozen = false;
    if (this.#isPostgresDown) await this.#postgres.start();
    this.#isPostgresDown = false;
    await this.#sql(this.servers.map(({ role }) => `ALTER ROLE ${role} LOGIN`).join(';'));
    await Promise.all(this.servers.filter(({ child }) => !child).map((each) => this.#serve(each)));
  }

  async remove() {
    await Promise.all(this.servers.map(kill));
    await this.#postgres?.remove();
  }

  async #serve(server) {
    const { signal } = this.run;
    signal.throwIfAborted();
    const db = this.#postgres.url.replace('stemma@', `${server.role}@`);
    const args = ['serve', '--port', String(server.port), '--db', db, '--log-level', 'silent'];
    args.push(...(this.#options.args ?? []));
    const env = { STEMMA_WEBHOOKS_ALLOW_PRIVATE: 'true', ...this.#options.env };
    const [flags, channel] = this.#options.isGauged ? [GAUGE, ['ipc']] : [[], []];
    const stdio = ['pipe', 'pipe', 'pipe', ...channel];
    const child = spawn(process.execPath, [...flags, this.command, ...args], { env, stdio });
    server.child = child;
    server.ended = Promise.all([text(child.stderr), once(child, 'exit')]).then(([said]) => {
      if (!child.killed) this.run.abort(new Error(`${server.role} ended by itself: ${said}`));
    });
    await once(child.stdout, 'data', { signal });
  }

  async #isolate({ role }) {
    await this.#sql(`ALTER ROLE ${role} NOLOGIN`);
    await this.#sql(
      `SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE usename = '${role}'`,
    );
  }

  #freeze() {
    this.#isPostgresFrozen = true;
    this.#postgres.freeze();
  }

  #stopPostgres(signal) {
    this.#isPostgresDown = true;
    // A shutdown that hangs must not keep the run from ending.
    return Promise.race([this.#postgres.stop(signal), once(this.run.signal, 'abort')]);
  }

  #sql(statement) {
    return sql({ connectionString: this.#postgres.url, ...OWN_QUERIES }, statement);
  }
}

async function kill(server) {
  server.child?.kill('SIGKILL');
  await server.ended;
  server.child = undefined;
}
