import { existsSync } from 'node:fs';
import { Socket } from 'node:net';
import pg from 'pg';
import {
  type Connection,
  type Database,
  type Dialect,
  type Remote,
  type SqlValue,
  unavailable,
} from '../database.js';

const CHANNEL = 'stemma';
const CONNECT_TIMEOUT_MS = 5000;
const QUERY_TIMEOUT_MS = 30_000;
const RELISTEN_MS = 500;
const GOODBYE_MS = 500;
/** Where Debian, Red Hat, and Alpine or macOS keep theirs. */
const CA_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/cert.pem',
];

/** SQLSTATEs that are about the server's condition or our rights, not about our SQL. */
const OUTAGE = /^(?:08|25006|25P03|28|3D|40|42501|53|55P03|57|58)/;

// A frozen server must not hold the next revision for ever, and the others wait for it meanwhile.
// They give up before our own time limit does, which would leave their connections waiting.
const BEGIN = `BEGIN ISOLATION LEVEL READ COMMITTED;
  SET LOCAL idle_in_transaction_session_timeout = '20s';
  SET LOCAL lock_timeout = '25s';
  SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off'`;

const DIALECT: Dialect = {
  key: 'TEXT COLLATE "C"',
  integer: 'BIGINT',
  keyOnly: '',
  now: 'CAST(extract(epoch FROM clock_timestamp()) * 1000 AS BIGINT)',
  takesWrites: `CAST(current_setting('transaction_read_only') = 'off'
    AND has_table_privilege('stemma_commits', 'INSERT') AS INTEGER)`,
};

export class Postgres implements Database, Remote {
  readonly name: string;
  readonly dialect = DIALECT;
  readonly remote: Remote = this;
  readonly #config: pg.ClientConfig;
  readonly #pool: pg.Pool;
  readonly #sockets = new Set<Socket>();
  #listener: pg.Client | undefined;
  #closing: Promise<unknown> | undefined;

  constructor(url: string) {
    // All before the last "@" may be a password, even in a URL too malformed to parse.
    this.name = url.replace(/\/\/.*@/s, '//').replace(/\?.*/s, '');
    const types = new pg.TypeOverrides();
    types.setTypeParser(pg.types.builtins.INT8, Number);
    this.#config = {
      connectionString: withPlainSslMode(withSystemRoots(url)),
      fallback_application_name: 'stemma',
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      query_timeout: QUERY_TIMEOUT_MS,
      keepAlive: true,
      stream: () => this.#newSocket(),
      types,
    };
    this.#pool = new pg.Pool({ ...this.#config, max: 5 });
    // A lost connection fails the query that was using it; unheard, it would end the process too.
    this.#pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));
  }

  query<Row>(sql: string, parameters?: readonly SqlValue[]): Promise<Row[]> {
    return connectionOver(this.#pool).query(sql, parameters);
  }

  async transaction<Result>(work: (connection: Connection) => Promise<Result>): Promise<Result> {
    const client = await translating(() => this.#pool.connect());
    try {
      await translating(() => client.query(BEGIN));
      const result = await work(connectionOver(client));
      await translating(() => client.query(`NOTIFY ${CHANNEL}; COMMIT`), true);
      client.release();
      return result;
    } catch (error) {
      // Dropping the connection rolls back, and cannot hang as a ROLLBACK on a dead one would.
      client.release(true);
      throw error;
    }
  }

  async scrub(): Promise<void> {
    // If this takes too long, or the role may not do it, autovacuum will.
    await this.query('VACUUM stemma_writes').catch(ignore);
  }

  listen(onChange: () => void): void {
    if (this.#closing) return;
    const client = new pg.Client(this.#config);
    this.#listener = client;
    client.on('notification', onChange).on('error', () => client.end());
    client.once('end', () => setTimeout(() => this.listen(onChange), RELISTEN_MS).unref());
    client
      .connect()
      .then(() => client.query(`LISTEN ${CHANNEL}`))
      .then(onChange, () => client.end());
  }

  hangUp(reason: Error): void {
    for (const socket of this.#sockets) socket.destroy(reason);
  }

  async close(): Promise<void> {
    // A frozen database never closes its end, and our sockets would keep the process alive.
    setTimeout(() => this.hangUp(new Error('the store is closed')), GOODBYE_MS).unref();
    this.#closing ??= Promise.all([this.#pool.end(), this.#listener?.end()]);
    await this.#closing;
  }

  #newSocket(): Socket {
    const socket = new Socket().on('error', ignore);
    this.#sockets.add(socket);
    return socket.once('close', () => this.#sockets.delete(socket));
  }
}

/** The driver verifies the certificate in these modes too, but prints a warning that it may stop. */
function withPlainSslMode(url: string): string {
  if (/[?&]uselibpqcompat=true/.test(url)) return url;
  return url.replace(/(?<=[?&]sslmode=)(?:prefer|require|verify-ca)(?=&|$)/, 'verify-full');
}

/** In libpq, `sslrootcert=system` means the machine's own CAs, and full checking. `pg` would look for a file of that name. */
function withSystemRoots(url: string): string {
  const [address, query] = url.split(/\?(.*)/s);
  const options = new URLSearchParams(query);
  if (options.get('sslrootcert') !== 'system') return url;
  options.set('sslmode', 'verify-full');
  const bundle = [process.env.SSL_CERT_FILE ?? '', ...CA_BUNDLES].find(existsSync);
  // With none, Node has a list of its own.
  if (bundle) options.set('sslrootcert', bundle);
  else options.delete('sslrootcert');
  return `${address}?${options}`;
}

function connectionOver(client: pg.Pool | pg.PoolClient): Connection {
  return {
    async query<Row>(sql: string, parameters: readonly SqlValue[] = []): Promise<Row[]> {
      let place = 0;
      const numbered = sql.replaceAll('?', () => `$${++place}`);
      return (await translating(() => client.query(numbered, [...parameters]))).rows;
    },
  };
}

async function translating<Result>(work: () => Promise<Result>, isCommit = false): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    const isOurFault = error instanceof pg.DatabaseError && !OUTAGE.test(error.code ?? '');
    throw isOurFault ? error : unavailable(error, isCommit);
  }
}

function ignore(): void {}
