import { groupBy } from '../support/collections.js';
import { type Connection, type Database, insertRows } from './database.js';

export interface ReadCount {
  readonly platform: string;
  readonly id: string;
  /** Empty for none. */
  readonly asked: string;
  /** Which secrets these reads would have been shown, as `RevealRights`. Empty for none. */
  readonly reveals: string;
  reads: number;
  lastRead: number;
}

/** For one platform in a day. Anyone who may read can make up more. */
export const MOST_ASKED = 200;
const ROWS_PER_PAGE = 1000;

/** How often each output was read, by day. */
export class UsageRows {
  constructor(private readonly database: Database) {}

  add(day: string, counts: readonly ReadCount[]): Promise<void> {
    return this.database.transaction(async (connection) => {
      // One server at a time, so that the limit holds and no two wait for each other's rows.
      await connection.query(
        "UPDATE stemma_meta SET value = CASE WHEN value = '' THEN ? ELSE value END WHERE name = 'usage'",
        [new Date().toISOString()],
      );
      const rows = new Map<string, ReadCount>();
      for (const [platform, own] of groupBy(counts, (each) => each.platform)) {
        const known = own.some(({ asked }) => asked)
          ? await askedOn(connection, platform, day)
          : new Set<string>();
        for (const count of own) {
          if (count.asked && known.size < MOST_ASKED) known.add(count.asked);
          const asked = known.has(count.asked) ? count.asked : '';
          const key = `${count.id} ${asked} ${count.reveals}`;
          const { reads = 0, lastRead = 0 } = rows.get(key) ?? {};
          rows.set(key, {
            ...count,
            asked,
            reads: reads + count.reads,
            lastRead: Math.max(lastRead, count.lastRead),
          });
        }
      }
      await insertRows(
        connection,
        'stemma_usage (platform, id, asked, day, reveals, reads, last_read)',
        Array.from(rows.values(), (row) => [
          row.platform,
          row.id,
          row.asked,
          day,
          row.reveals,
          row.reads,
          row.lastRead,
        ]),
        `ON CONFLICT (platform, id, asked, day, reveals) DO UPDATE SET reads = stemma_usage.reads + excluded.reads,
          last_read = CASE WHEN excluded.last_read > stemma_usage.last_read THEN excluded.last_read ELSE stemma_usage.last_read END`,
      );
    });
  }

  /** Summed over the days from one on, and ordered by platform, id and `asked`. */
  async *since(
    day: string,
    platform?: string,
  ): AsyncIterable<readonly Omit<ReadCount, 'reveals'>[]> {
    for (let after = [platform ?? '', '', '']; ; ) {
      const page = await this.database.query<ReadCount>(
        `SELECT platform, id, asked, CAST(sum(reads) AS BIGINT) AS reads, max(last_read) AS "lastRead"
          FROM stemma_usage WHERE (platform, id, asked) > (?, ?, ?) AND day >= ? ${platform ? 'AND platform = ?' : ''}
          GROUP BY platform, id, asked ORDER BY platform, id, asked LIMIT ${ROWS_PER_PAGE}`,
        [...after, day, ...(platform ? [platform] : [])],
      );
      yield page;
      const last = page[ROWS_PER_PAGE - 1];
      if (!last) return;
      after = [last.platform, last.id, last.asked];
    }
  }

  /** Each output that has been read since a time, once for each right to reveal with which it was. */
  readSince(time: number): Promise<Pick<ReadCount, 'id' | 'reveals'>[]> {
    return this.database.query(
      'SELECT DISTINCT id, reveals FROM stemma_usage WHERE last_read >= ? ORDER BY id',
      [time],
    );
  }

  /** When reads were first stored. Nothing if none ever were. */
  async countedSince(): Promise<number | undefined> {
    const [row] = await this.database.query<{ value: string }>(
      "SELECT value FROM stemma_meta WHERE name = 'usage'",
    );
    return row?.value ? Date.parse(row.value) : undefined;
  }

  async dropBefore(day: string): Promise<void> {
    await this.database.query('DELETE FROM stemma_usage WHERE day < ?', [day]);
  }
}

async function askedOn(
  connection: Connection,
  platform: string,
  day: string,
): Promise<Set<string>> {
  const rows = await connection.query<{ asked: string }>(
    "SELECT DISTINCT asked FROM stemma_usage WHERE platform = ? AND day = ? AND asked <> ''",
    [platform, day],
  );
  return new Set(rows.map(({ asked }) => asked));
}
