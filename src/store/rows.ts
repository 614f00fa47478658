import { type Connection, type Database, insertRows, queryList } from './database.js';
import { NOTICE_TO_FORMAT_1, requireFormat } from './fence.js';

/** A server that has missed more changes than this reads the whole table again. */
const CHANGES_KEPT = 1000;

export interface Row {
  readonly id: string;
}

/** What to do to a table, or what was done to it. */
export interface RowChanges<Kept> {
  readonly put?: readonly Kept[];
  readonly remove?: readonly string[];
}

/** How to bring a copy of a table up to date. */
export interface RowUpdate<Kept> extends RowChanges<Kept> {
  /** Counts changes, so it is above 0 in a table that has ever had a row. */
  readonly version: number;
  /** Whether `put` is every row that there is. */
  readonly isWhole: boolean;
}

/**
 * Records that are not history, and so can change and go: `stemma_NAME (id, record)`, with a count
 * of its changes in `stemma_meta`. The ids that each change touched are noted for other servers.
 */
export class RowTable<Kept extends Row> {
  readonly #table: string;

  /** @param formatOf The oldest format that understands a row. */
  constructor(
    private readonly database: Database,
    private readonly name: string,
    private readonly formatOf: (row: Kept) => number,
  ) {
    this.#table = `stemma_${name}`;
  }

  /** What has changed since a version or, with none, everything. */
  async read(since?: number, connection: Connection = this.database): Promise<RowUpdate<Kept>> {
    if (since !== undefined) {
      const notes = await this.#join<{ id: string | null; at: number; record: string | null }>(
        connection,
        `c.id, c.version AS at, t.record FROM stemma_meta m
         LEFT JOIN stemma_row_changes c ON c.name = m.name AND c.version > ?
         LEFT JOIN ${this.#table} t ON t.id = c.id`,
        since,
      );
      const changed = notes.rows.filter(({ id }) => id !== null);
      // Notes can be missing: old ones are dropped, and a server of format 1 writes none.
      if (new Set(changed.map(({ at }) => at)).size === notes.version - since) {
        const remove = changed.flatMap(({ id, record }) => (record === null ? [id as string] : []));
        return { version: notes.version, isWhole: false, put: recordsIn(changed), remove };
      }
    }
    const { version, rows } = await this.#join<{ record: string | null }>(
      connection,
      `t.record FROM stemma_meta m LEFT JOIN ${this.#table} t ON 1 = 1`,
    );
    return { version, isWhole: true, put: recordsIn(rows) };
  }

  /**
   * Makes one change, taking turns with all other servers.
   *
   * @param decide Is told what has changed since `since`, and says what to do.
   */
  change(
    since: number | undefined,
    decide: (missed: RowUpdate<Kept>) => RowChanges<Kept>,
  ): Promise<RowUpdate<Kept>> {
    return this.database.transaction(async (connection) => {
      const missed = await this.lock(connection, since);
      const changes = decide(missed);
      const version = missed.version + 1;
      await this.write(connection, version, changes);
      return { ...changes, version, isWhole: false };
    });
  }

  /** Keeps other changes waiting until the transaction ends. */
  async lock(connection: Connection, since?: number): Promise<RowUpdate<Kept>> {
    await connection.query('UPDATE stemma_meta SET value = value WHERE name = ?', [this.name]);
    return this.read(since, connection);
  }

  async write(
    connection: Connection,
    version: number,
    { put = [], remove = [] }: RowChanges<Kept>,
  ): Promise<void> {
    const { name } = this;
    const ids = [...new Set([...put.map(({ id }) => id), ...remove])];
    await queryList(connection, ids, (list) => [
      `DELETE FROM ${this.#table} WHERE id IN (${list})`,
    ]);
    const records = put.map((row) => [row.id, JSON.stringify(row)]);
    await insertRows(connection, `${this.#table} (id, record)`, records);

    await connection.query(
      'DELETE FROM stemma_row_changes WHERE name = ? AND (version <= ? OR version >= ?)',
      [name, version - CHANGES_KEPT, version],
    );
    const notes = ids.map((id) => [name, version, id]);
    await insertRows(connection, 'stemma_row_changes (name, version, id)', notes);
    await connection.query(
      "UPDATE stemma_meta SET value = ? || CASE WHEN value LIKE '% %' THEN ? ELSE '' END WHERE name = ?",
      [String(version), NOTICE_TO_FORMAT_1, name],
    );
    await requireFormat(
      connection,
      put.reduce((most, row) => Math.max(most, this.formatOf(row)), 1),
    );
  }

  /** One statement, so that the version is that of these very rows. */
  async #join<Found>(
    connection: Connection,
    selection: string,
    ...parameters: number[]
  ): Promise<{ version: number; rows: Found[] }> {
    const rows = await connection.query<Found & { count: string }>(
      `SELECT m.value AS count, ${selection} WHERE m.name = ?`,
      [...parameters, this.name],
    );
    return { version: Number.parseInt(rows[0]?.count ?? '', 10), rows };
  }
}

function recordsIn<Kept>(rows: readonly { record: string | null }[]): Kept[] {
  return rows.flatMap(({ record }) => (record === null ? [] : [JSON.parse(record)]));
}
