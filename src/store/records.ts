import type { StoredWrite } from './commit.js';
import { type Database, queryList } from './database.js';

const KEYS_PER_PAGE = 500;
/** A page leaves out longer values, so that loading a store never holds much of it as text too. */
const LONGEST_IN_PAGE = 32 * 1024;
const LEFT_OUT = '-';
const IF_SHORT = `CASE WHEN octet_length(value) > ${LONGEST_IN_PAGE} THEN '${LEFT_OUT}' ELSE value END`;
const LONG_VALUES_PER_PAGE = 4;

/**
 * Selects keys, each with an expression over its newest write at some revision. Written as a join,
 * this would tempt the query planner to go through every revision of a key.
 */
function selectAsOf(expression = 'value'): string {
  return `SELECT kind, key, (
    SELECT ${expression} FROM stemma_writes WHERE kind = k.kind AND key = k.key AND revision <= ?
    ORDER BY revision DESC LIMIT 1
  ) AS value FROM stemma_keys k`;
}

function withValues(rows: readonly StoredWrite[]): StoredWrite[] {
  return rows.filter(({ value }) => value !== null);
}

/** The store as keys, each with its value at any revision. */
export class Records {
  constructor(private readonly database: Database) {}

  /**
   * The value of every key of a kind at a revision, in pages, and in no order.
   *
   * @param platform Only its keys, and those of some platforms whose names start the same.
   */
  async *allAt(
    revision: number,
    kind: string,
    platform?: string,
  ): AsyncIterable<readonly StoredWrite[]> {
    // "A" follows both "/" and "@".
    const bounds = platform === undefined ? [] : [platform, `${platform}A`];
    const within = platform === undefined ? '' : 'AND key >= ? AND key < ?';
    const pageAfter = (key: string) =>
      this.database.query<StoredWrite>(
        `${selectAsOf(IF_SHORT)} WHERE kind = ? AND key > ? ${within} ORDER BY key LIMIT ?`,
        [revision, kind, key, ...bounds, KEYS_PER_PAGE],
      );
    for (let page = await pageAfter(''), last = page.at(-1); last; last = page.at(-1)) {
      // The database reads the next while this one is worked on. Its failure is met below, if the caller goes on.
      const next = pageAfter(last.key);
      next.catch(() => {});
      yield withValues(page).filter(({ value }) => value !== LEFT_OUT);
      const long = page.flatMap(({ key, value }) => (value === LEFT_OUT ? key : []));
      while (long.length > 0)
        yield await this.valuesAt(revision, kind, long.splice(0, LONG_VALUES_PER_PAGE));
      page = await next;
    }
  }

  /** Those of the keys that had a value at a revision. */
  async valuesAt(revision: number, kind: string, keys: readonly string[]): Promise<StoredWrite[]> {
    return withValues(
      await queryList(this.database, keys, (list) => [
        `${selectAsOf()} WHERE kind = ? AND key IN (${list})`,
        revision,
        kind,
      ]),
    );
  }

  /** The versions that a platform had at a revision, with `{}` in place of each document. */
  async versionsAt(revision: number, platform: string): Promise<StoredWrite[]> {
    // A length is known without reading a large value, and only `null` has this one.
    const outline = "CASE WHEN octet_length(value) <> 4 THEN '{}' ELSE value END";
    // The ids of a platform lie between "name/" and "name0", as "0" follows "/".
    return withValues(
      await this.database.query(
        `${selectAsOf(outline)} WHERE kind = 'version' AND key > ? AND key < ?`,
        [revision, `${platform}/`, `${platform}0`],
      ),
    );
  }

  /** The last revision that wrote a key, or 0. */
  async lastWritten(kind: string, key: string): Promise<number> {
    const [row] = await this.database.query<{ last: number | null }>(
      'SELECT max(revision) AS last FROM stemma_writes WHERE kind = ? AND key = ?',
      [kind, key],
    );
    return row?.last ?? 0;
  }

  /** The same for several keys, up to a revision. */
  async lastWrites(
    kind: string,
    keys: readonly string[],
    upTo: number,
  ): Promise<Map<string, number>> {
    const rows = await queryList<{ key: string; last: number }>(this.database, keys, (list) => [
      `SELECT key, max(revision) AS last FROM stemma_writes WHERE kind = ? AND revision <= ? AND key IN (${list}) GROUP BY key`,
      kind,
      upTo,
    ]);
    return new Map(rows.map(({ key, last }) => [key, last]));
  }

  /** The keys of a kind that were written or deleted after one revision, and up to another. */
  async writtenBetween(after: number, upTo: number, kind: string): Promise<string[]> {
    // The `||` keeps the database to the index of revisions, as there are few of those.
    const rows = await this.database.query<{ key: string }>(
      "SELECT DISTINCT key FROM stemma_writes WHERE revision > ? AND revision <= ? AND kind || '' = ?",
      [after, upTo, kind],
    );
    return rows.map(({ key }) => key);
  }

  /** The revisions after one that wrote or deleted a key, oldest first. */
  async revisionsAfter(
    revision: number,
    kind: string,
    key: string,
    limit: number,
  ): Promise<number[]> {
    const rows = await this.database.query<{ revision: number }>(
      'SELECT revision FROM stemma_writes WHERE kind = ? AND key = ? AND revision > ? ORDER BY revision LIMIT ?',
      [kind, key, revision, limit],
    );
    return rows.map((row) => row.revision);
  }

  /** Those of the keys that were written or deleted after a revision. */
  async writtenAfter(revision: number, kind: string, keys: readonly string[]): Promise<string[]> {
    const rows = await queryList<{ key: string }>(this.database, keys, (list) => [
      `SELECT key FROM stemma_keys k WHERE (
         SELECT max(revision) FROM stemma_writes WHERE kind = k.kind AND key = k.key) > ?
       AND kind = ? AND key IN (${list})`,
      revision,
      kind,
    ]);
    return rows.map(({ key }) => key).sort();
  }
}
