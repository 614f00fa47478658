import { randomUUID } from 'node:crypto';
import type { NewCommit } from './commit.js';
import { type Database, type Remote, StoreError, unavailable } from './database.js';
import { insertCommit, Log } from './log.js';
import { MIGRATIONS } from './migrations.js';
import { State } from './state.js';
import {
  lockTokens,
  readTokens,
  type StoredToken,
  type TokenState,
  writeTokens,
} from './tokens.js';

export interface Status {
  /** The newest revision. */
  readonly head: number;
  /** Of the revision asked about, if there is one. */
  readonly time: string | null;
  /** Chosen at random for each new store, a restored one too. */
  readonly id: string;
  readonly tokensVersion: number;
  readonly takesWrites: boolean;
}

interface StatusRow extends Pick<Status, 'head' | 'time' | 'id'> {
  readonly tokens: string;
  /** The oldest format whose servers can still follow this store. */
  readonly needs: string;
  readonly writable: number;
}

/**
 * What a registry keeps. Commits are only ever added, so a reader that names a revision sees one
 * consistent state over any number of queries, whatever is committed meanwhile.
 */
export class Store {
  readonly log: Log;
  readonly state: State;
  readonly remote: Remote | undefined;

  constructor(private readonly database: Database) {
    this.log = new Log(database);
    this.state = new State(database);
    this.remote = database.remote;
  }

  /** @param revision The one whose time to give. */
  async status(revision: number): Promise<Status> {
    const meta = (name: string) =>
      `(SELECT value FROM stemma_meta WHERE name = '${name}') AS ${name}`;
    const rows = await this.database.query<StatusRow>(
      `SELECT (SELECT coalesce(max(revision), 0) FROM stemma_commits) AS head,
        (SELECT time FROM stemma_commits WHERE revision = ?) AS time,
        ${['id', 'tokens', 'needs'].map(meta)}, ${this.database.dialect.takesWrites} AS writable`,
      [revision],
    );
    const { head, time, id, tokens, needs, writable } = rows[0] as StatusRow;
    if (Number(needs) > MIGRATIONS.length) {
      throw unavailable(new Error(`the store now needs format ${needs}; upgrade Stemma`), false);
    }
    const tokensVersion = Number.parseInt(tokens, 10);
    return { head, time, id, tokensVersion, takesWrites: writable === 1 };
  }

  /** Gives the store a new id, if it still has this one. */
  async retireId(id: string): Promise<void> {
    await this.database.query("UPDATE stemma_meta SET value = ? WHERE name = 'id' AND value = ?", [
      randomUUID(),
      id,
    ]);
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
}
