import { randomUUID } from 'node:crypto';
import { AccessLog } from './access-log.js';
import { CheckRows, insertCheck, type StoredCheck } from './checks.js';
import type { NewCommit } from './commit.js';
import { type Database, type Remote, StoreError, unavailable } from './database.js';
import { Erasure } from './erasure.js';
import { formatOfToken } from './fence.js';
import { type HistoryRows, historyUpTo, insertHistory } from './history.js';
import { Holds } from './holds.js';
import { Log } from './log.js';
import { MIGRATIONS } from './migrations.js';
import { ProposalLog } from './proposal-log.js';
import { Pushes } from './pushes.js';
import { ReaderRows } from './readers.js';
import { Records } from './records.js';
import { Rejections } from './rejections.js';
import { RowTable } from './rows.js';
import { insertDataKey, SecretRows } from './secrets.js';
import type { StoredToken, TokenState } from './tokens.js';
import { Turns } from './turns.js';
import { UsageRows } from './usage.js';
import { insertWebhook, type StoredWebhook, Webhooks } from './webhooks.js';

export interface Status {
  /** The newest revision. */
  readonly head: number;
  /** Of the revision asked about, if there is one. */
  readonly time: string | null;
  /** Chosen at random for each new store, a restored one too. */
  readonly id: string;
  readonly tokensVersion: number;
  readonly takesWrites: boolean;
  /** The oldest format that knows all that the store holds. */
  readonly needs: number;
}

/** What a backup holds beside its tokens and commits. */
export type OtherRows =
  | HistoryRows
  | { readonly webhook: StoredWebhook }
  | { readonly check: StoredCheck }
  | { readonly dataKey: string };

interface StatusRow extends Pick<Status, 'head' | 'time' | 'id'> {
  readonly tokens: string;
  readonly needs: string;
  readonly writable: number;
}

/**
 * What a registry keeps. Commits are only ever added, so a reader that names a revision sees one
 * consistent state over any number of queries, whatever is committed meanwhile.
 */
export class Store {
  readonly log: Log;
  readonly records: Records;
  readonly proposals: ProposalLog;
  readonly pushes: Pushes;
  readonly accessLog: AccessLog;
  readonly rejections: Rejections;
  readonly holds: Holds;
  readonly checks: CheckRows;
  readonly secrets: SecretRows;
  readonly readers: ReaderRows;
  readonly usage: UsageRows;
  readonly turns: Turns;
  readonly erasure: Erasure;
  readonly webhooks: Webhooks;
  readonly tokens: RowTable<StoredToken>;
  readonly remote: Remote | undefined;
  /** For messages; never holds a password. */
  readonly name: string;

  constructor(private readonly database: Database) {
    this.log = new Log(database);
    this.records = new Records(database);
    this.proposals = new ProposalLog(database);
    this.pushes = new Pushes(database);
    this.accessLog = new AccessLog(database);
    this.rejections = new Rejections(database);
    this.holds = new Holds(database);
    this.readers = new ReaderRows(database);
    this.usage = new UsageRows(database);
    this.checks = new CheckRows(database);
    this.secrets = new SecretRows(database);
    this.turns = new Turns(database);
    this.erasure = new Erasure(database);
    this.webhooks = new Webhooks(database);
    this.tokens = new RowTable<StoredToken>(database, 'tokens', formatOfToken);
    this.remote = database.remote;
    this.name = database.name;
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
    return { head, time, id, tokensVersion, takesWrites: writable === 1, needs: Number(needs) };
  }

  /** Gives the store a new id, if it still has this one. */
  async retireId(id: string): Promise<void> {
    await this.database.query("UPDATE stemma_meta SET value = ? WHERE name = 'id' AND value = ?", [
      randomUUID(),
      id,
    ]);
  }

  historyUpTo(revision: number): AsyncIterable<HistoryRows> {
    return historyUpTo(this.database, revision);
  }

  /** Appends a whole log to an empty store, in one transaction. */
  fill(parts: AsyncIterable<NewCommit | OtherRows>, tokens: TokenState): Promise<void> {
    return this.database.transaction(async (connection) => {
      const notEmpty = new StoreError(
        `${this.database.name} is not empty; restore into a new store`,
      );
      const before = await this.tokens.lock(connection);
      const stored = await connection.query(
        'SELECT 1 FROM stemma_commits UNION ALL SELECT 1 FROM stemma_webhooks UNION ALL SELECT 1 FROM stemma_checks LIMIT 1',
      );
      if (before.version > 0 || stored.length > 0 || (await this.secrets.dataKey(connection)))
        throw notEmpty;
      await this.tokens.write(connection, tokens.version, { put: tokens.tokens });
      for await (const part of parts) {
        if ('webhook' in part) await insertWebhook(connection, part.webhook);
        else if ('check' in part) await insertCheck(connection, part.check);
        else if ('dataKey' in part) await insertDataKey(connection, part.dataKey);
        else if (!('writes' in part)) await insertHistory(connection, part);
        else if (!(await this.log.insert(connection, part))) throw notEmpty;
      }
    });
  }

  close(): Promise<void> {
    return this.database.close();
  }
}
