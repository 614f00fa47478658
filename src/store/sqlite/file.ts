import { existsSync, mkdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { LRUCache } from 'lru-cache';
import type { SqlValue } from '../database.js';
import { checkFormat, FORMAT_QUERY } from '../migrations.js';
import { IN_MEMORY, isDiskFailure, notAStore } from './failures.js';

type Handle = InstanceType<typeof DatabaseSync>;
type Statement = ReturnType<Handle['prepare']>;

/** One open database. Each method blocks until the disk has answered. */
export class SqliteFile {
  #handle!: Handle;
  readonly #statements = new LRUCache<string, Statement>({ max: 200 });

  /** @param newestFormat A file of a later one is refused. */
  open(file: string, newestFormat: number): void {
    this.#handle = claim(file, newestFormat);
  }

  query(sql: string, parameters: readonly SqlValue[]): unknown[] {
    const statement = this.#statements.get(sql) ?? this.#handle.prepare(sql);
    this.#statements.set(sql, statement);
    return statement.all(...parameters);
  }

  execute(sql: string): void {
    this.#handle.exec(sql);
  }

  rollBack(): void {
    if (this.#handle.isTransaction) this.#handle.exec('ROLLBACK');
  }

  close(): void {
    if (!this.#handle?.isOpen) return;
    try {
      // The driver cannot finalize statements, so closing would neither fold in the log nor
      // free the lock until they are collected. This does both; the read is what unlocks.
      this.#handle.exec(`PRAGMA journal_mode = DELETE; PRAGMA locking_mode = NORMAL;
        SELECT 1 FROM sqlite_schema`);
    } catch (error) {
      // On a full disk the log just stays, and the next start reads it.
      if (!isDiskFailure(error)) throw error;
    } finally {
      this.#handle.close();
    }
  }
}

function claim(file: string, newestFormat: number): Handle {
  // Closing a writable handle folds a left-over log into the file, which may not be ours.
  if (existsSync(`${file}-wal`) && existsSync(file)) inspectReadOnly(file, newestFormat);
  if (file !== IN_MEMORY) mkdirSync(dirname(file), { recursive: true });
  const handle = new DatabaseSync(file);
  try {
    // The lock keeps a second server out, and the system frees it however this process ends.
    handle.exec('PRAGMA locking_mode = EXCLUSIVE');
    inspect(handle, file, newestFormat);
    handle.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL');
    return handle;
  } catch (error) {
    handle.close();
    throw error;
  }
}

function inspectReadOnly(file: string, newestFormat: number): void {
  const handle = new DatabaseSync(file, { readOnly: true });
  try {
    inspect(handle, file, newestFormat);
  } finally {
    handle.close();
  }
}

/** Refuses a file that we must not write to. */
function inspect(handle: Handle, file: string, newestFormat: number): void {
  const tables = valuesOf(handle, 'SELECT name AS value FROM sqlite_schema');
  if (tables.includes('stemma_meta')) {
    checkFormat(file, valuesOf(handle, FORMAT_QUERY)[0], newestFormat);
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
