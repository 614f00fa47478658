import { existsSync, mkdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { LRUCache } from 'lru-cache';
import { Queue } from '../support/queue.js';
import { messageOf } from '../support/text.js';
import {
  type Connection,
  type Database,
  type SqlValue,
  StoreError,
  unavailable,
} from './database.js';
import { checkFormat, FORMAT_QUERY, MIGRATIONS, migrate } from './migrations.js';

type Handle = InstanceType<typeof DatabaseSync>;
type Statement = ReturnType<Handle['prepare']>;

const IN_MEMORY = ':memory:';
const DISK_FAILURE = /disk is full|disk I\/O error|readonly database/;
const IDLE_MS = 500;

export async function openSqlite(file: string, migrations = MIGRATIONS): Promise<Database> {
  let database: Sqlite | undefined;
  try {
    const opened = new Sqlite(file, claim(file, migrations));
    database = opened;
    await opened.transaction((connection) => migrate(connection, opened, migrations));
    return opened;
  } catch (error) {
    await database?.close();
    throw explain(file, error);
  }
}

function claim(file: string, migrations: typeof MIGRATIONS): Handle {
  // Closing a writable handle folds a left-over log into the file, which may not be ours.
  if (existsSync(`${file}-wal`) && existsSync(file)) inspectReadOnly(file, migrations);
  if (file !== IN_MEMORY) mkdirSync(dirname(file), { recursive: true });
  const handle = new DatabaseSync(file);
  try {
    // The lock keeps a second server out, and the system frees it however this process ends.
    handle.exec('PRAGMA locking_mode = EXCLUSIVE');
    inspect(handle, file, migrations);
    handle.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL');
    return handle;
  } catch (error) {
    handle.close();
    throw error;
  }
}

function inspectReadOnly(file: string, migrations: typeof MIGRATIONS): void {
  const handle = new DatabaseSync(file, { readOnly: true });
  try {
    inspect(handle, file, migrations);
  } finally {
    handle.close();
  }
}

/** Refuses a file that we must not write to. */
function inspect(handle: Handle, file: string, migrations: typeof MIGRATIONS): void {
  const tables = valuesOf(handle, 'SELECT name AS value FROM sqlite_schema');
  if (tables.includes('stemma_meta')) {
    checkFormat(file, valuesOf(handle, FORMAT_QUERY)[0], migrations);
    return;
  }
  // SQLite takes a file of one byte for an empty database, and would overwrite it.
  if (tables.length > 0 || statSync(file, { throwIfNoEntry: false })?.size === 1) {
    throw notAStore(file);
  }
}

/** Queries without a prepared statement, which would keep the file open until it is collected. */
function valuesOf(handle: Handle, sql: string): unknown[] {
  const values: unknown[] = [];
  handle.function('keep', {}, (value: unknown) => values.push(value));
  handle.exec(`SELECT keep(value) FROM (${sql})`);
  return values;
}

function notAStore(file: string): StoreError {
  return new StoreError(`${file} is not a Stemma store; it was left as it is`);
}

function explain(file: string, error: unknown): StoreError {
  if (error instanceof StoreError) return error;
  const message = messageOf((error as Error).cause ?? error);
  if (message.includes('not a database')) return notAStore(file);
  if (message.includes('database is locked')) {
    return new StoreError(`${file} is in use by another Stemma server or program`);
  }
  const cause = statSync(file, { throwIfNoEntry: false })?.isDirectory()
    ? 'it is a folder'
    : message;
  return new StoreError(`cannot open ${file}: ${cause}`, { cause: error });
}

class Sqlite implements Database {
  readonly dialect = {
    key: 'TEXT',
    integer: 'INTEGER',
    keyOnly: 'WITHOUT ROWID',
    takesWrites: '1',
  };
  readonly #idle = setTimeout(() => this.#checkpoint(), IDLE_MS).unref();
  readonly #statements = new LRUCache<string, Statement>({ max: 200 });
  /** There is one connection, so a query must not land inside someone else's transaction. */
  readonly #turns = new Queue();
  readonly #connection: Connection = {
    query: async <Row>(sql: string, parameters: readonly SqlValue[] = []) => {
      const statement = this.#statements.get(sql) ?? this.handle.prepare(sql);
      this.#statements.set(sql, statement);
      return statement.all(...parameters) as Row[];
    },
  };

  constructor(
    readonly name: string,
    private readonly handle: Handle,
  ) {}

  query<Row>(sql: string, parameters?: readonly SqlValue[]): Promise<Row[]> {
    return this.#turns.run(() => this.#connection.query<Row>(sql, parameters));
  }

  transaction<Result>(work: (connection: Connection) => Promise<Result>): Promise<Result> {
    return this.#turns.run(async () => {
      let isCommitting = false;
      try {
        this.handle.exec('BEGIN IMMEDIATE');
        const result = await work(this.#connection);
        isCommitting = true;
        this.handle.exec('COMMIT');
        return result;
      } catch (error) {
        throw DISK_FAILURE.test(messageOf(error)) ? unavailable(error, isCommitting) : error;
      } finally {
        if (this.handle.isTransaction) this.handle.exec('ROLLBACK');
        this.#idle.refresh();
      }
    });
  }

  /** Moves the write-ahead log into the main file, which is the one that people copy. */
  #checkpoint(): void {
    this.#turns
      .run(() => this.handle.exec('PRAGMA wal_checkpoint(TRUNCATE)'))
      .catch(() => {
        // Nothing is lost: on a full disk, say, the commits just stay in the log.
      });
  }

  close(): Promise<void> {
    return this.#turns.run(() => {
      clearTimeout(this.#idle);
      if (!this.handle.isOpen) return;
      try {
        // The driver cannot finalize statements, so closing would neither fold in the log nor
        // free the lock until they are collected. This does both; the read is what unlocks.
        this.handle.exec(`PRAGMA journal_mode = DELETE; PRAGMA locking_mode = NORMAL;
          SELECT 1 FROM sqlite_schema`);
      } catch (error) {
        // On a full disk the log just stays, and the next start reads it.
        if (!DISK_FAILURE.test(messageOf(error))) throw error;
      } finally {
        this.handle.close();
      }
    });
  }
}
