import pg from 'pg';
import { messageOf } from '../support/text.js';
import {
  type Connection,
  type Database,
  type SqlValue,
  StoreError,
  unavailable,
} from './database.js';
import { MIGRATIONS, migrate } from './migrations.js';

const CHANNEL = 'stemma';
/** Any number would do, so long as every server uses the same: this is "Stem" in ASCII. */
const MIGRATION_LOCK = 0x5374656d;
const CONNECT_TIMEOUT_MS = 5000;
const QUERY_TIMEOUT_MS = 30_000;
const RELISTEN_MS = 500;

/** SQLSTATEs that are about the server's condition, not about our SQL. */
const OUTAGE = /^(?:08|25006|25P03|28|3D|40|53|55P03|57|58)/;

// A frozen server must not hold the next revision for ever, and the others wait for it meanwhile.
// They give up before our own time limit does, which would leave their connections waiting.
const BEGIN = `BEGIN ISOLATION LEVEL READ COMMITTED;
  SET LOCAL idle_in_transaction_session_timeout = '20s';
  SET LOCAL lock_timeout = '25s';
  SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off'`;

export async function openPostgres(url: string, migrations = MIGRATIONS): Promise<Database> {
  const database = new Postgres(url);
  try {
    await database.transaction(async (connection) => {
      const [setting] = await connection.query<{ server_encoding: string }>('SHOW server_encoding');
      if (setting?.server_encoding !== 'UTF8' && setting?.server_encoding !== 'SQL_ASCII') {
        throw new StoreError(
          `${database.name} is in ${setting?.server_encoding}; Stemma needs UTF8`,
        );
      }
      await connection.query('SELECT pg_advisory_xact_lock(?)', [MIGRATION_LOCK]);
      await migrate(connection, database, migrations);
    });
    return database;
  } catch (error) {
    await database.close();
    if (error instanceof StoreError) throw error;
    const cause =
      (error as NodeJS.ErrnoException & { cause?: NodeJS.ErrnoException }).cause ?? error;
    const reason = messageOf(cause) || (cause as NodeJS.ErrnoException).code;
    throw new StoreError(`cannot open ${database.name}: ${reason}`, { cause });
  }
}

class Postgres implements Database {
  readonly name: string;
  readonly dialect = { key: 'TEXT COLLATE "C"', integer: 'BIGINT', keyOnly: '' };
  readonly #config: pg.ClientConfig;
  readonly #pool: pg.Pool;
  #listener: pg.Client | undefined;
  #closing: Promise<unknown> | undefined;

  constructor(url: string) {
    // All before the last "@" may be a password, even in a URL too malformed to parse.
    this.name = url.replace(/\/\/.*@/s, '//').replace(/\?.*/s, '');
    const types = new pg.TypeOverrides();
    types.setTypeParser(pg.types.builtins.INT8, Number);
    this.#config = {
      connectionString: url,
      fallback_application_name: 'stemma',
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      query_timeout: QUERY_TIMEOUT_MS,
      keepAlive: true,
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

  async close(): Promise<void> {
    this.#closing ??= Promise.all([this.#pool.end(), this.#listener?.end()]);
    await this.#closing;
  }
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
