import type { Kind } from '../core/model/writes.js';
import { type Connection, type Database, insertRows, placeholders } from './database.js';
import { recordHistory } from './history.js';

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

const KEYS_PER_PAGE = 500;
const COMMITS_PER_PAGE = 500;
const CHARACTERS_PER_PAGE = 4 * 2 ** 20;

/** Joins each key `k` to the write `w` that was its newest at some revision. */
const AS_OF = `stemma_keys k JOIN stemma_writes w
  ON w.kind = k.kind AND w.key = k.key AND w.revision = (
    SELECT max(revision) FROM stemma_writes WHERE kind = k.kind AND key = k.key AND revision <= ?)`;

/**
 * The log of commits. Rows are only ever added, so a reader that names a revision sees one
 * consistent state over any number of queries, whatever is committed meanwhile.
 */
export class Store {
  constructor(private readonly database: Database) {}

  async head(): Promise<number> {
    const [row] = await this.database.query<{ head: number | null }>(
      'SELECT max(revision) AS head FROM stemma_commits',
    );
    return row?.head ?? 0;
  }

  /** The only write. Gives false, and stores nothing, if the commit's revision is taken. */
  append(commit: NewCommit): Promise<boolean> {
    return this.database.transaction((connection) => insertCommit(connection, commit));
  }

  /** The value of every key of a kind at a revision, in pages. */
  async *stateAt(revision: number, kind: Kind): AsyncIterable<readonly StoredWrite[]> {
    for (let after = ''; ; ) {
      const page = await this.database.query<StoredWrite>(
        `SELECT k.kind, k.key, w.value FROM ${AS_OF}
         WHERE k.kind = ? AND k.key > ? AND w.value IS NOT NULL ORDER BY k.key LIMIT ?`,
        [revision, kind, after, KEYS_PER_PAGE],
      );
      const last = page.at(-1);
      if (!last) return;
      yield page;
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

  /** Those of the keys that were written or deleted after a revision. */
  async writtenAfter(revision: number, kind: Kind, keys: readonly string[]): Promise<string[]> {
    const found: string[] = [];
    for (let start = 0; start < keys.length; start += KEYS_PER_PAGE) {
      const page = keys.slice(start, start + KEYS_PER_PAGE);
      const rows = await this.database.query<{ key: string }>(
        `SELECT DISTINCT key FROM stemma_writes
         WHERE kind = ? AND key IN (${placeholders(page)}) AND revision > ?`,
        [kind, ...page, revision],
      );
      found.push(...rows.map(({ key }) => key));
    }
    return found.sort();
  }

  close(): Promise<void> {
    return this.database.close();
  }

  async #pageOfCommits(after: number, upTo: number): Promise<Commit[]> {
    const headers = await this.database.query<CommitHeader & { size: number }>(
      'SELECT * FROM stemma_commits WHERE revision > ? AND revision <= ? ORDER BY revision',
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
    `INSERT INTO stemma_commits (revision, time, author, message, size) VALUES (?, ?, ?, ?, ?)
     ON CONFLICT DO NOTHING RETURNING revision`,
    [revision, time, JSON.stringify(author), JSON.stringify(message), size],
  );
  if (claimed.length === 0) return false;

  const keys = writes.map(({ kind, key }) => [kind, key]);
  await insertRows(connection, 'stemma_keys (kind, key)', keys, 'ON CONFLICT DO NOTHING');
  const values = writes.map(({ kind, key, value }) => [kind, key, revision, value]);
  await insertRows(connection, 'stemma_writes (kind, key, revision, value)', values);
  await recordHistory(connection, revision, affected);
  return true;
}

function decodeHeader({ revision, time, author, message }: CommitHeader): CommitHeader {
  return { revision, time, author: JSON.parse(author), message: JSON.parse(message) };
}
