import { type Database, insertRows, queryList } from './database.js';

/** When each record was last pushed: by a commit that wrote it, or by a push that found it as it was. */
export class Pushes {
  constructor(private readonly database: Database) {}

  /** For the keys that were last written by other means, the revision of their last push, or 0. */
  async overtaken(kind: string, keys: readonly string[]): Promise<Map<string, number>> {
    const newest = (table: string, condition = '') => `coalesce((
      SELECT revision FROM ${table} w WHERE kind = k.kind AND key = k.key ${condition}
      ORDER BY revision DESC LIMIT 1), 0)`;
    const isPush = "AND (SELECT origin FROM stemma_commits WHERE revision = w.revision) = 'push'";
    const rows = await queryList<{ key: string; pushed: number; found: number }>(
      this.database,
      keys,
      (list) => [
        `SELECT key, pushed, found FROM (
        SELECT key, ${newest('stemma_writes', isPush)} AS pushed, ${newest('stemma_pushes')} AS found,
          ${newest('stemma_writes')} AS written
        FROM stemma_keys k WHERE kind = ? AND key IN (${list})
      ) t WHERE pushed < written AND found < written`,
        kind,
      ],
    );
    return new Map(rows.map(({ key, pushed, found }) => [key, Math.max(pushed, found)]));
  }

  /** The revision of the first push that made a commit. Format 1 did not mark them. */
  async first(): Promise<number | undefined> {
    const [row] = await this.database.query<{ revision: number }>(
      "SELECT revision FROM stemma_commits WHERE origin = 'push' ORDER BY revision LIMIT 1",
    );
    return row?.revision;
  }

  /** A push has these values, which they have at this revision. That makes no commit, so backups lack it. */
  async note(kind: string, keys: readonly string[], revision: number): Promise<void> {
    const rows = Array.from((await this.overtaken(kind, keys)).keys(), (key) => [
      kind,
      key,
      revision,
    ]);
    if (rows.length === 0) return;
    await this.database.transaction((connection) =>
      insertRows(connection, 'stemma_pushes (kind, key, revision)', rows, 'ON CONFLICT DO NOTHING'),
    );
  }
}
