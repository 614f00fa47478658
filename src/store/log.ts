import { insertCommits } from './append.js';
import { Cohorts } from './cohorts.js';
import type { Commit, CommitHeader, NewCommit, StoredWrite } from './commit.js';
import { type Connection, type Database, queryList, type SqlValue } from './database.js';
import { revisionsOf, revisionsOfAny } from './history.js';
import { IS_LANDING } from './proposal-log.js';

/** Up to `limit` commits, from just below the revision `before` downwards. */
export interface Page {
  readonly before: number;
  readonly limit: number;
}

/** A record that a commit wrote, without its value. */
export interface WrittenKey {
  readonly kind: string;
  readonly key: string;
  readonly deleted: boolean;
}

/** What commits must have in common. */
export interface LogFilter {
  readonly platform?: string;
  readonly environment?: string;
  readonly author?: string;
}

const HEADER = 'revision, time, author, message, override';
const COMMITS_PER_PAGE = 500;
/** How many commits apart two may be whose times are out of order, as the clocks of servers differ. */
const MOST_DISORDER = 1000;
const CHARACTERS_PER_PAGE = 4 * 2 ** 20;

/** The store as a list of commits. */
export class Log {
  readonly #cohorts = new Cohorts();

  constructor(private readonly database: Database) {}

  /**
   * Stores a commit, or several that follow one another. Gives false, and stores nothing, if a revision is taken.
   *
   * @param mayGo Asked first, in the same transaction. It can refuse them in the same way.
   */
  append(
    commits: NewCommit | readonly NewCommit[],
    mayGo?: (transaction: Connection) => Promise<boolean>,
  ): Promise<boolean> {
    return this.database.transaction(
      async (connection) =>
        (await mayGo?.(connection)) !== false && this.insert(connection, commits),
    );
  }

  /** `append`, within a transaction of the caller's. */
  insert(connection: Connection, commits: NewCommit | readonly NewCommit[]): Promise<boolean> {
    return insertCommits(connection, [commits].flat(), this.#cohorts);
  }

  /** The commits after one revision and up to another, oldest first. */
  async *commits(after: number, upTo: number): AsyncIterable<Commit> {
    for (let last = after; last < upTo; ) {
      const page = await this.#pageOfCommits(last, upTo);
      if (page.length === 0) throw new Error(`${this.database.name} has no revision ${last + 1}`);
      yield* page;
      last += page.length;
    }
  }

  async commit(revision: number): Promise<Commit> {
    const [commit] = await this.#pageOfCommits(revision - 1, revision);
    if (!commit) throw new Error(`${this.database.name} has no revision ${revision}`);
    return commit;
  }

  /** Newest first. */
  async page({ before, limit }: Page): Promise<CommitHeader[]> {
    const headers = await this.database.query<CommitHeader>(
      `SELECT ${HEADER} FROM stemma_commits WHERE revision < ? ORDER BY revision DESC LIMIT ?`,
      [before, limit],
    );
    return headers.map(decodeHeader);
  }

  /** The highest revision, up to one, that was committed at or before a time; or 0. */
  async lastBy(time: string, upTo: number): Promise<number> {
    let [low, high] = [0, upTo];
    // A binary search in which each probe looks at a stretch, since one late time proves nothing of the next.
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      const [found] = await this.database.query<{ revision: number }>(
        `SELECT revision FROM stemma_commits WHERE revision >= ? AND revision <= ? AND time <= ?
          ORDER BY revision DESC LIMIT 1`,
        [middle, Math.min(high, middle + MOST_DISORDER), time],
      );
      if (found) low = found.revision;
      else high = middle - 1;
    }
    return low;
  }

  /** Of the commits in the history of an id, newest first. */
  revisions(id: string, { before, limit }: Page): Promise<number[]> {
    return revisionsOf(this.database, id, before, limit);
  }

  revisionsOfAny(ids: readonly string[], after: number, upTo: number): Promise<number[]> {
    return revisionsOfAny(this.database, ids, after, upTo);
  }

  /** The revisions after one and up to another that wrote a record of one of these kinds. */
  async revisionsWriting(kinds: readonly string[], after: number, upTo: number): Promise<number[]> {
    // The `||` keeps the database to the index of revisions.
    const rows = await queryList<{ revision: number }>(this.database, kinds, (list) => [
      `SELECT DISTINCT revision FROM stemma_writes WHERE revision > ? AND revision <= ? AND kind || '' IN (${list})`,
      after,
      upTo,
    ]);
    return rows.map(({ revision }) => revision);
  }

  /** The commits that wrote an id or changed its output, newest first. */
  async history(id: string, page: Page): Promise<CommitHeader[]> {
    return this.headers(await this.revisions(id, page));
  }

  async keysWritten(revision: number): Promise<WrittenKey[]> {
    const rows = await this.database.query<{ kind: string; key: string; deleted: unknown }>(
      'SELECT kind, key, value IS NULL AS deleted FROM stemma_writes WHERE revision = ? ORDER BY kind, key',
      [revision],
    );
    return rows.map((row) => ({ ...row, deleted: Boolean(row.deleted) }));
  }

  /** Those of the revisions from `from` to below `before` that fit, with each overlay by which one does. */
  matching(
    { platform, environment, author }: LogFilter,
    from: number,
    before: number,
  ): Promise<{ revision: number; overlay: string | null }[]> {
    const tests: [string, ...SqlValue[]][] = [['revision >= ? AND revision < ?', from, before]];
    if (author !== undefined) {
      // Also the landings that name the author anywhere; the caller looks at those more closely.
      tests.push([
        `(author = ? OR revision IN (SELECT revision FROM stemma_writes WHERE revision >= ? AND revision < ?
          AND ${IS_LANDING} AND replace(value, ?, '') <> value))`,
        JSON.stringify(author),
        from,
        before,
        JSON.stringify(author),
      ]);
    }
    if (platform !== undefined) {
      // "0" follows "/", and "A" follows "@".
      tests.push([
        `kind IN ('platform', 'version', 'overlay', 'source', 'secret') AND (key = ? OR key > ? AND key < ? OR key > ? AND key < ?)`,
        ...['', '/', '0', '@', 'A'].map((end) => platform + end),
      ]);
    }
    if (environment !== undefined) {
      tests.push([
        `(kind = 'environment' AND key = ? OR kind IN ('overlay', 'source') AND substr(key, length(key) - ${environment.length}) = ?
          OR kind = 'secret' AND replace(key, ?, '') <> key)`,
        environment,
        `@${environment}`,
        `@${environment}/`,
      ]);
    }
    const overlay =
      (platform ?? environment) === undefined ? 'NULL' : "CASE WHEN key LIKE '%@%' THEN key END";
    return this.database.query(
      `SELECT DISTINCT revision, ${overlay} AS overlay FROM stemma_commits CROSS JOIN (
          SELECT revision AS written, kind, key FROM stemma_writes) w
        WHERE written = revision AND ${tests.map(([sql]) => sql).join(' AND ')}`,
      tests.flatMap(([, ...values]) => values),
    );
  }

  /** Newest first. */
  async headers(revisions: readonly number[]): Promise<CommitHeader[]> {
    const headers = await queryList<CommitHeader>(this.database, revisions, (list) => [
      `SELECT ${HEADER} FROM stemma_commits WHERE revision IN (${list}) ORDER BY revision DESC`,
    ]);
    return headers.map(decodeHeader);
  }

  /** By revision, the `owners` of each commit. */
  async ownersOf(revisions: readonly number[]): Promise<Map<number, readonly string[] | null>> {
    const rows = await queryList<{ revision: number; platforms: string }>(
      this.database,
      revisions,
      (list) => [`SELECT revision, platforms FROM stemma_commits WHERE revision IN (${list})`],
    );
    return new Map(rows.map(({ revision, platforms }) => [revision, JSON.parse(platforms)]));
  }

  async #pageOfCommits(after: number, upTo: number): Promise<Commit[]> {
    const headers = await this.database.query<
      CommitHeader & { size: number; origin: 'push' | null }
    >(
      `SELECT ${HEADER}, size, origin FROM stemma_commits WHERE revision > ? AND revision <= ? ORDER BY revision`,
      [after, Math.min(upTo, after + COMMITS_PER_PAGE)],
    );
    const page: (CommitHeader & { writes: StoredWrite[] })[] = [];
    let size = 0;
    for (const header of headers) {
      page.push({
        ...decodeHeader(header),
        ...(header.origin && { origin: header.origin }),
        writes: [],
      });
      size += header.size;
      if (size >= CHARACTERS_PER_PAGE) break;
    }
    const writes = await this.database.query<StoredWrite & { revision: number }>(
      'SELECT * FROM stemma_writes WHERE revision > ? AND revision <= ? ORDER BY revision, kind, key',
      [after, after + page.length],
    );
    for (const { revision, ...write } of writes) page[revision - after - 1]?.writes.push(write);
    return page;
  }
}

function decodeHeader({ revision, time, author, message, override }: CommitHeader): CommitHeader {
  return {
    revision,
    time,
    author: JSON.parse(author),
    message: JSON.parse(message),
    ...(override && { override: JSON.parse(override) }),
  };
}
