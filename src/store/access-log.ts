import { randomUUID } from 'node:crypto';
import type { AccessEntry } from '../wire/team.js';
import type { Database } from './database.js';

const MOST_ENTRIES = 1000;

/** Who made and revoked tokens, and when each was last used. It makes no revision, and is not backed up. */
export class AccessLog {
  constructor(private readonly database: Database) {}

  add({ time, ...entry }: AccessEntry): Promise<void> {
    return this.database.transaction(async (connection) => {
      await connection.query('INSERT INTO stemma_access_log VALUES (?, ?, ?)', [
        time,
        randomUUID(),
        JSON.stringify(entry),
      ]);
      await connection.query(
        'DELETE FROM stemma_access_log WHERE time < (SELECT time FROM stemma_access_log ORDER BY time DESC LIMIT 1 OFFSET ?)',
        [MOST_ENTRIES - 1],
      );
      await connection.query(
        'DELETE FROM stemma_token_uses WHERE id NOT IN (SELECT id FROM stemma_tokens)',
      );
    });
  }

  /** Newest first. */
  async entries(): Promise<AccessEntry[]> {
    const rows = await this.database.query<{ time: string; record: string }>(
      'SELECT time, record FROM stemma_access_log ORDER BY time DESC',
    );
    return rows.map(({ time, record }) => ({ time, ...JSON.parse(record) }));
  }

  /** @param uses Times, by the id of a token. */
  noteUses(uses: readonly (readonly [id: string, time: string])[]): Promise<void> {
    return this.database.transaction(async (connection) => {
      // In one order, so that two servers cannot wait for each other.
      for (const use of uses.toSorted(([a], [b]) => (a < b ? -1 : 1)))
        await connection.query(
          `INSERT INTO stemma_token_uses VALUES (?, ?) ON CONFLICT (id)
            DO UPDATE SET time = excluded.time WHERE stemma_token_uses.time < excluded.time`,
          [...use],
        );
    });
  }

  async lastUses(): Promise<Map<string, string>> {
    const rows = await this.database.query<{ id: string; time: string }>(
      'SELECT id, time FROM stemma_token_uses',
    );
    return new Map(rows.map(({ id, time }) => [id, time]));
  }
}
