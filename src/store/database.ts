import { StemmaError } from '../core/errors.js';
import { nextSlice } from '../support/task.js';

export type SqlValue = string | number | null;

export interface Connection {
  /** Parameters are written `?`. */
  query<Row>(sql: string, parameters?: readonly SqlValue[]): Promise<Row[]>;
}

/** The SQL that differs between databases. */
export interface Dialect {
  /** Text that sorts byte by byte. */
  readonly key: string;
  readonly integer: string;
  /** Follows the definition of a table whose rows are little more than their primary key. */
  readonly keyOnly: string;
  /** An expression that is 1 unless the database says that it would refuse a commit. */
  readonly takesWrites: string;
  /** An expression for milliseconds since 1970, by the one clock that all servers share. */
  readonly now: string;
}

/** What the store needs from a database. All SQL about commits is written once, above this. */
export interface Database extends Connection {
  /** For messages; never holds a password. */
  readonly name: string;
  readonly dialect: Dialect;
  /** Present if the database is across a network, where other servers may share it. */
  readonly remote?: Remote;
  /** Durable once it resolves. If `work` throws, nothing is kept. */
  transaction<Result>(work: (connection: Connection) => Promise<Result>): Promise<Result>;
  /** Frees the space of values that were dropped and, where it can, wipes what is left of them. */
  scrub(): Promise<void>;
  close(): Promise<void>;
}

export interface Remote {
  /** Calls back after other servers' transactions, as a rule. */
  listen(onChange: () => void): void;
  /** Drops every connection, which fails whatever is waiting for an answer. */
  hangUp(reason: Error): void;
}

/** A store that cannot be opened, with a message for the person who asked for it. */
export class StoreError extends Error {
  override readonly name = 'StoreError';
}

/** @param isUncertain Whether it failed while committing, when the work may be stored after all. */
export function unavailable(cause: unknown, isUncertain: boolean): StemmaError {
  if (!isUncertain)
    return new StemmaError('unavailable', 'the store is unavailable', undefined, { cause });
  const message = 'the store failed while committing; look at the history before you try again';
  return new StemmaError('unavailable', message, { outcome: 'unknown' }, { cause });
}

/** Whether a transaction that failed like this may have been committed. */
export function mayBeStored(error: unknown): boolean {
  return error instanceof StemmaError && error.details?.outcome === 'unknown';
}

const ROWS_PER_INSERT = 250;
const CHARACTERS_PER_INSERT = 2 ** 20;

/** @param into The table and its columns, such as `stemma_keys (kind, key)`. */
export async function insertRows(
  connection: Connection,
  into: string,
  rows: readonly (readonly SqlValue[])[],
  onConflict = '',
): Promise<void> {
  for (let start = 0; start < rows.length; ) {
    // A store in memory answers without yielding, and a long commit must not keep readers waiting.
    if (start > 0) await nextSlice();
    let size = 0;
    const batch = rows.slice(start, start + ROWS_PER_INSERT).filter((row) => {
      const fits = size < CHARACTERS_PER_INSERT;
      for (const value of row) size += typeof value === 'string' ? value.length : 0;
      return fits;
    });
    start += batch.length;
    const values = batch.map((row) => `(${placeholders(row)})`).join(',');
    await connection.query(`INSERT INTO ${into} VALUES ${values} ${onConflict}`, batch.flat());
  }
}

/** Even, so that a list of pairs is never cut inside one. */
const VALUES_PER_LIST = 500;

/** Runs a query whose last parameters are a list, however long that is. */
export async function queryList<Row>(
  connection: Connection,
  values: readonly SqlValue[],
  queryFor: (list: string) => [sql: string, ...parameters: SqlValue[]],
): Promise<Row[]> {
  const rows: Row[] = [];
  for (let start = 0; start < values.length; start += VALUES_PER_LIST) {
    const page = values.slice(start, start + VALUES_PER_LIST);
    const [sql, ...parameters] = queryFor(placeholders(page));
    rows.push(...(await connection.query<Row>(sql, [...parameters, ...page])));
  }
  return rows;
}

function placeholders(values: readonly unknown[]): string {
  return values.map(() => '?').join(',');
}

/** For those who can do without an answer while the database is away. */
export function unlessUnavailable(error: unknown): undefined {
  if (!(error instanceof StemmaError && error.code === 'unavailable')) throw error;
}
