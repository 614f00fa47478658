import { randomUUID } from 'node:crypto';
import { platformOf } from '../core/model/names.js';
import { isRule, type Kind } from '../core/model/writes.js';
import {
  type Connection,
  type Database,
  insertRows,
  placeholders,
  type SqlValue,
  StoreError,
} from './database.js';
import { recordHistory, revisionsOf } from './history.js';
import {
  lockTokens,
  readTokens,
  type StoredToken,
  type TokenState,
  writeTokens,
} from './tokens.js';

export interface CommitHeader {
  readonly revision: number;
  /** ISO 8601, in UTC. */
  readonly time: string;
  readonly author: string;
  readonly message: string;
}

/** A write whose value is JSON text, or `null` for a deletion. */
export interface StoredWrite {
  readonly kind: Kind;
  readonly key: string;
  readonly value: string | null;
}

export interface Commit extends CommitHeader {
  readonly writes: readonly StoredWrite[];
}

export interface NewCommit extends Commit {
  /** The ids in whose history it belongs, each once. */
  readonly affected: readonly string[];
}

/** Up to `limit` commits, from just below the revision `before` downwards. */
export interface Page {
  readonly before: number;
  readonly limit: number;
}

export interface Status {
  /** The newest revision. */
  readonly head: number;
  /** Of the revision asked about, if there is one. */
  readonly time: string | null;
  /** Chosen at random for each new store, a restored one too. */
  readonly id: string;
  readonly tokensVersion: number;
}

const HEADER = 'revision, time, author, message';
const KEYS_PER_PAGE = 500;
const COMMITS_PER_PAGE = 500;
const CHARACTERS_PER_PAGE = 4 * 2 ** 20;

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

/**
 * The log of commits. Rows are only ever added, so a reader that names a revision sees one
 * consistent state over any number of queries, whatever is committed meanwhile.
 */
export class Store {
  constructor(private readonly database: Database) {}

  /** @param revision The one whose time to give. */
  async status(revision: number): Promise<Status> {
    const [row] = await this.database.query<Status>(
      `SELECT (SELECT coalesce(max(revision), 0) FROM stemma_commits) AS head,
        (SELECT time FROM stemma_commits WHERE revision = ?) AS time,
        (SELECT value FROM stemma_meta WHERE name = 'id') AS id,
        (SELECT CAST(value AS INTEGER) FROM stemma_meta WHERE name = 'tokens') AS "tokensVersion"`,
      [revision],
    );
    return row as Status;
  }

  /** Gives the store a new id, if it still has this one. */
  async retireId(id: string): Promise<void> {
    await this.database.query("UPDATE stemma_meta SET value = ? WHERE name = 'id' AND value = ?", [
      randomUUID(),
      id,
    ]);
  }

  /** Gives false if no other server can write to this store. */
  listen(onChange: () => void): boolean {
    this.database.listen?.(onChange);
    return this.database.listen !== undefined;
  }

  tokens(): Promise<TokenState> {
    return readTokens(this.database);
  }

  changeTokens(change: (state: TokenState) => readonly StoredToken[]): Promise<TokenState> {
    return this.database.transaction(async (connection) => {
      const before = await lockTokens(connection);
      const after = { version: before.version + 1, tokens: change(before) };
      await writeTokens(connection, before, after);
      return after;
    });
  }

  /** By revision, the platforms that each commit wrote; `null` if it wrote a contract or a recall. */
  async platformsOf(revisions: readonly number[]): Promise<Map<number, readonly string[] | null>> {
    const rows = await this.#forEach<{ revision: number; platforms: string }>(revisions, (list) => [
      `SELECT revision, platforms FROM stemma_commits WHERE revision IN (${list})`,
    ]);
    return new Map(rows.map(({ revision, platforms }) => [revision, JSON.parse(platforms)]));
  }

  /** Gives false, and stores nothing, if the commit's revision is taken. */
  append(commit: NewCommit): Promise<boolean> {
    return this.database.transaction((connection) => insertCommit(connection, commit));
  }

  /** The value of every key of a kind at a revision, in pages. */
  async *stateAt(revision: number, kind: Kind): AsyncIterable<readonly StoredWrite[]> {
    for (let after = ''; ; ) {
      const page = await this.database.query<StoredWrite>(
        `${selectAsOf()} WHERE kind = ? AND key > ? ORDER BY key LIMIT ?`,
        [revision, kind, after, KEYS_PER_PAGE],
      );
      const last = page.at(-1);
      if (!last) return;
      yield withValues(page);
      after = last.key;
    }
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
  async log({ before, limit }: Page): Promise<CommitHeader[]> {
    const headers = await this.database.query<CommitHeader>(
      `SELECT ${HEADER} FROM stemma_commits WHERE revision < ? ORDER BY revision DESC LIMIT ?`,
      [before, limit],
    );
    return headers.map(decodeHeader);
  }

  /** The commits that wrote an id or changed its output, newest first. */
  async history(id: string, { before, limit }: Page): Promise<CommitHeader[]> {
    const revisions = await revisionsOf(this.database, id, before, limit);
    const headers = await this.#forEach<CommitHeader>(revisions, (list) => [
      `SELECT ${HEADER} FROM stemma_commits WHERE revision IN (${list}) ORDER BY revision DESC`,
    ]);
    return headers.map(decodeHeader);
  }

  /** Those of the keys that had a value at a revision. */
  async valuesAt(revision: number, kind: Kind, keys: readonly string[]): Promise<StoredWrite[]> {
    return withValues(
      await this.#forEach(keys, (list) => [
        `${selectAsOf()} WHERE kind = ? AND key IN (${list})`,
        revision,
        kind,
      ]),
    );
  }

  /** The versions that a platform had at a revision, with `{}` in place of each document. */
  async outlineAt(revision: number, platform: string): Promise<StoredWrite[]> {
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

  /** Those of the keys that were written or deleted after a revision. */
  async writtenAfter(revision: number, kind: Kind, keys: readonly string[]): Promise<string[]> {
    const rows = await this.#forEach<{ key: string }>(keys, (list) => [
      `SELECT key FROM stemma_keys k WHERE (
         SELECT max(revision) FROM stemma_writes WHERE kind = k.kind AND key = k.key) > ?
       AND kind = ? AND key IN (${list})`,
      revision,
      kind,
    ]);
    return rows.map(({ key }) => key).sort();
  }

  /** Appends a whole log to an empty store, in one transaction. */
  fill(commits: AsyncIterable<NewCommit>, tokens: TokenState): Promise<void> {
    return this.database.transaction(async (connection) => {
      const notEmpty = new StoreError(
        `${this.database.name} is not empty; restore into a new store`,
      );
      const before = await lockTokens(connection);
      const stored = await connection.query('SELECT 1 FROM stemma_commits LIMIT 1');
      if (before.version > 0 || stored.length > 0) throw notEmpty;
      await writeTokens(connection, before, tokens);
      for await (const commit of commits) {
        if (!(await insertCommit(connection, commit))) throw notEmpty;
      }
    });
  }

  close(): Promise<void> {
    return this.database.close();
  }

  /** Runs a query whose last parameters are a list, however long that is. */
  async #forEach<Row>(
    values: readonly SqlValue[],
    queryFor: (list: string) => [sql: string, ...parameters: SqlValue[]],
  ): Promise<Row[]> {
    const rows: Row[] = [];
    for (let start = 0; start < values.length; start += KEYS_PER_PAGE) {
      const page = values.slice(start, start + KEYS_PER_PAGE);
      const [sql, ...parameters] = queryFor(placeholders(page));
      rows.push(...(await this.database.query<Row>(sql, [...parameters, ...page])));
    }
    return rows;
  }

  async #pageOfCommits(after: number, upTo: number): Promise<Commit[]> {
    const headers = await this.database.query<CommitHeader & { size: number }>(
      `SELECT ${HEADER}, size FROM stemma_commits WHERE revision > ? AND revision <= ? ORDER BY revision`,
      [after, Math.min(upTo, after + COMMITS_PER_PAGE)],
    );
    const page: (CommitHeader & { writes: StoredWrite[] })[] = [];
    let size = 0;
    for (const header of headers) {
      page.push({ ...decodeHeader(header), writes: [] });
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

async function insertCommit(connection: Connection, commit: NewCommit): Promise<boolean> {
  const { revision, time, author, message, writes, affected } = commit;
  const size = writes.reduce((sum, { key, value }) => sum + key.length + (value?.length ?? 0), 0);
  // Free text is stored as JSON: SQLite's driver cuts text at a NUL, and PostgreSQL refuses one.
  const claimed = await connection.query(
    `INSERT INTO stemma_commits (revision, time, author, message, platforms, size) VALUES (?, ?, ?, ?, ?, ?)
     ON CONFLICT DO NOTHING RETURNING revision`,
    [
      revision,
      time,
      ...[author, message, platformsIn(writes)].map((value) => JSON.stringify(value)),
      size,
    ],
  );
  if (claimed.length === 0) return false;

  const keys = writes.map(({ kind, key }) => [kind, key]);
  await insertRows(connection, 'stemma_keys (kind, key)', keys, 'ON CONFLICT DO NOTHING');
  const values = writes.map(({ kind, key, value }) => [kind, key, revision, value]);
  await insertRows(connection, 'stemma_writes (kind, key, revision, value)', values);
  await recordHistory(connection, revision, affected);
  return true;
}

function platformsIn(writes: readonly StoredWrite[]): string[] | null {
  if (writes.some(({ kind }) => isRule(kind))) return null;
  return [...new Set(writes.map(({ key }) => platformOf(key)))];
}

function decodeHeader({ revision, time, author, message }: CommitHeader): CommitHeader {
  return { revision, time, author: JSON.parse(author), message: JSON.parse(message) };
}
