import { type Connection, type Database, insertRows, queryList } from './database.js';

export interface ReaderRow {
  readonly id: string;
  readonly record: string;
}

export interface ReaderBatch {
  readonly rows: readonly ReaderRow[];
  readonly droppedIds: readonly string[];
}

/** A server that has not been heard of for this long has died, and its streams with it. */
const SERVER_LAPSE_MS = 30_000;
const ROWS_PER_PAGE = 500;

/** The readers that servers have noted. Each write of a row takes the next version, so a server can ask what is new. */
export class ReaderRows {
  constructor(private readonly database: Database) {}

  async latestVersion(connection: Connection = this.database): Promise<number> {
    const [row] = await connection.query<{ value: string }>(
      "SELECT value FROM stemma_meta WHERE name = 'readers'",
    );
    return Number(row?.value);
  }

  /** One page, oldest first. */
  after(
    version: number,
    connection: Connection = this.database,
  ): Promise<(ReaderRow & { version: number })[]> {
    return connection.query(
      'SELECT id, version, record FROM stemma_readers WHERE version > ? ORDER BY version LIMIT ?',
      [version, ROWS_PER_PAGE],
    );
  }

  /**
   * Gives the latest version afterwards.
   *
   * @param prepare No other server writes rows while it runs, so what it reads is not overwritten unseen.
   */
  save(prepare: (transaction: Connection) => Promise<ReaderBatch>): Promise<number> {
    return this.database.transaction(async (connection) => {
      await connection.query("UPDATE stemma_meta SET value = value WHERE name = 'readers'");
      const { rows, droppedIds } = await prepare(connection);
      let version = await this.latestVersion(connection);
      await queryList(connection, droppedIds, (list) => [
        `DELETE FROM stemma_readers WHERE id IN (${list})`,
      ]);
      await insertRows(
        connection,
        'stemma_readers (id, version, record)',
        rows.map(({ id, record }) => [id, ++version, record]),
        'ON CONFLICT (id) DO UPDATE SET version = excluded.version, record = excluded.record',
      );
      await connection.query("UPDATE stemma_meta SET value = ? WHERE name = 'readers'", [
        String(version),
      ]);
      return version;
    });
  }

  /** Says that a server is still there. */
  async keepAlive(server: string): Promise<void> {
    const { now } = this.database.dialect;
    await this.database.query(
      `INSERT INTO stemma_servers VALUES (?, ${now}) ON CONFLICT (id) DO UPDATE SET seen = excluded.seen`,
      [server],
    );
  }

  async dropDeadServers(): Promise<void> {
    await this.database.query(
      `DELETE FROM stemma_servers WHERE seen < ${this.database.dialect.now} - ${SERVER_LAPSE_MS}`,
    );
  }

  /** Each with how many milliseconds ago it was last heard of. */
  async liveServers(): Promise<Map<string, number>> {
    const rows = await this.database.query<{ id: string; age: number }>(
      `SELECT id, ${this.database.dialect.now} - seen AS age FROM stemma_servers`,
    );
    return new Map(rows.flatMap(({ id, age }) => (age <= SERVER_LAPSE_MS ? [[id, age]] : [])));
  }
}
