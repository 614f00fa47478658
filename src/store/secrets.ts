import { type Connection, type Database, insertRows, queryList } from './database.js';
import { requireFormat } from './fence.js';

const DATA_KEY = "name = 'data key'";

/** When a token or a person was last shown a value. */
export interface Reveal {
  /** The key of its record. */
  readonly secret: string;
  readonly name: string;
  readonly time: number;
}

/**
 * What a store keeps of secrets beside the log. The data key is not in that, since wrapping it anew
 * must leave no copy that an earlier key opens.
 */
export class SecretRows {
  constructor(private readonly database: Database) {}

  /** As it was wrapped. None until the first secret. */
  async dataKey(connection: Connection = this.database): Promise<string | undefined> {
    const [row] = await connection.query<{ value: string }>(
      `SELECT value FROM stemma_meta WHERE ${DATA_KEY}`,
    );
    return row?.value;
  }

  /** Gives the one that the store has afterwards, which is another if that came first. */
  addDataKey(wrapped: string): Promise<string> {
    return this.database.transaction(async (connection) => {
      await insertDataKey(connection, wrapped);
      return (await this.dataKey(connection)) as string;
    });
  }

  /** In one step, so that a kill leaves the one or the other. */
  async replaceDataKey(old: string, wrapped: string): Promise<void> {
    await this.database.transaction((connection) =>
      connection.query(`UPDATE stemma_meta SET value = ? WHERE ${DATA_KEY} AND value = ?`, [
        wrapped,
        old,
      ]),
    );
    await this.database.scrub();
  }

  noteReveals(reveals: readonly Reveal[]): Promise<void> {
    // In one order, so that two servers cannot wait for each other. A name is JSON, to survive a NUL.
    const rows = reveals
      .map(({ secret, name, time }) => [secret, JSON.stringify(name), time] as const)
      .sort((a, b) => (a.join() < b.join() ? -1 : 1));
    return this.database.transaction((connection) =>
      insertRows(
        connection,
        'stemma_reveals (secret, name, time)',
        rows,
        'ON CONFLICT (secret, name) DO UPDATE SET time = excluded.time WHERE stemma_reveals.time < excluded.time',
      ),
    );
  }

  async reveals(secrets: readonly string[]): Promise<Reveal[]> {
    const rows = await queryList<Reveal>(this.database, secrets, (list) => [
      `SELECT secret, name, time FROM stemma_reveals WHERE secret IN (${list})`,
    ]);
    return rows.map((row) => ({ ...row, name: JSON.parse(row.name) }));
  }
}

/** No secret is sealed before this, so it also shuts out the servers that know of none. */
export async function insertDataKey(connection: Connection, wrapped: string): Promise<void> {
  await connection.query("INSERT INTO stemma_meta VALUES ('data key', ?) ON CONFLICT DO NOTHING", [
    wrapped,
  ]);
  await requireFormat(connection, 3);
}
