import { StemmaError } from '../../core/errors.js';
import { Queue } from '../../support/queue.js';
import { type Calls, Thread } from '../../support/thread.js';
import { type Connection, type Database, type SqlValue, unavailable } from '../database.js';
import { MIGRATIONS, migrate } from '../migrations.js';
import { explain, IN_MEMORY, isDiskFailure } from './failures.js';
import type { SqliteFile } from './file.js';

const IDLE_MS = 500;

type Driver = Pick<Thread<SqliteFile>, 'call' | 'stop'>;

export async function openSqlite(file: string, migrations = MIGRATIONS): Promise<Database> {
  // Waiting for the disk would hold up every reader, so a file is worked in a thread.
  const driver =
    file === IN_MEMORY ? await inPlace() : new Thread<SqliteFile>('store/sqlite/thread.js');
  const database = new Sqlite(file, driver);
  try {
    await driver.call('open', file, migrations.length);
    await database.transaction((connection) => migrate(connection, database, migrations));
    return database;
  } catch (error) {
    await database.close();
    throw explain(file, error as Error);
  }
}

async function inPlace(): Promise<Driver> {
  const file = new (await import('./file.js')).SqliteFile();
  const call: Calls<SqliteFile> = async (name, ...args) => Reflect.apply(file[name], file, args);
  return { call, stop: async () => {} };
}

class Sqlite implements Database {
  readonly dialect = {
    key: 'TEXT',
    integer: 'INTEGER',
    keyOnly: 'WITHOUT ROWID',
    takesWrites: '1',
    now: "CAST(unixepoch('subsec') * 1000 AS INTEGER)",
  };
  readonly #idle = setTimeout(() => this.#checkpoint(), IDLE_MS).unref();
  /** There is one connection, so a query must not land inside someone else's transaction. */
  readonly #turns = new Queue();
  readonly #connection: Connection = {
    query: <Row>(sql: string, parameters: readonly SqlValue[] = []) =>
      this.#call('query', sql, parameters) as Promise<Row[]>,
  };
  #isClosed = false;

  constructor(
    readonly name: string,
    private readonly driver: Driver,
  ) {}

  query<Row>(sql: string, parameters?: readonly SqlValue[]): Promise<Row[]> {
    return this.#turns.run(() => this.#connection.query<Row>(sql, parameters));
  }

  transaction<Result>(work: (connection: Connection) => Promise<Result>): Promise<Result> {
    return this.#turns.run(async () => {
      let isCommitting = false;
      try {
        await this.#call('execute', 'BEGIN IMMEDIATE');
        const result = await work(this.#connection);
        isCommitting = true;
        await this.#call('execute', 'COMMIT');
        return result;
      } catch (error) {
        await this.#call('rollBack');
        throw isDiskFailure(error) ? unavailable(error, isCommitting) : error;
      } finally {
        this.#idle.refresh();
      }
    });
  }

  /** Old bytes linger in free pages, in the gaps of full ones and in the log, so all is written afresh. */
  scrub(): Promise<void> {
    return this.#turns
      .run(() =>
        this.#call(
          'execute',
          'PRAGMA secure_delete = ON; VACUUM; PRAGMA secure_delete = OFF; PRAGMA wal_checkpoint(TRUNCATE)',
        ),
      )
      .catch((cause: unknown) => {
        if (!isDiskFailure(cause)) throw cause;
        const message =
          'the values are dropped, but there is no room to wipe them from the file; make room for two more copies of it, and forget again';
        throw new StemmaError('unavailable', message, undefined, { cause });
      });
  }

  close(): Promise<void> {
    return this.#turns.run(async () => {
      if (this.#isClosed) return;
      this.#isClosed = true;
      clearTimeout(this.#idle);
      await this.driver.call('close').finally(() => this.driver.stop());
    });
  }

  readonly #call: Calls<SqliteFile> = async (name, ...args) => {
    if (this.#isClosed) throw unavailable(new Error('the store is closed'), false);
    return this.driver.call(name, ...args);
  };

  /** Moves the write-ahead log into the main file, which is the one that people copy. */
  #checkpoint(): void {
    this.#turns
      .run(() => this.#call('execute', 'PRAGMA wal_checkpoint(TRUNCATE)'))
      .catch(() => {
        // Nothing is lost: on a full disk, say, the commits just stay in the log.
      });
  }
}
