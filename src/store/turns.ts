import type { Connection, Database } from './database.js';

/** A server that dies with a claim holds up the others for this long. */
export const CLAIM_MS = 3000;

/** Among servers that share a database, the commits that have asked to go next, oldest first. */
export class Turns {
  constructor(private readonly database: Database) {}

  /** @param isFirst Whether it goes ahead of all that are waiting. */
  async claim(id: string, isFirst: boolean): Promise<void> {
    const { now } = this.database.dialect;
    await this.database.query(
      `INSERT INTO stemma_turns (id, since, expires) VALUES (?, ${isFirst ? 0 : now}, ${now} + ${CLAIM_MS})
        ON CONFLICT DO NOTHING`,
      [id],
    );
  }

  async renew(id: string): Promise<void> {
    await this.database.query(
      `UPDATE stemma_turns SET expires = ${this.database.dialect.now} + ${CLAIM_MS} WHERE id = ?`,
      [id],
    );
  }

  /** Those that dead servers have left go too. */
  async release(id: string): Promise<void> {
    await this.database.query(
      `DELETE FROM stemma_turns WHERE id = ? OR expires < ${this.database.dialect.now} - 60000`,
      [id],
    );
  }

  /** Whether no claim is ahead of this one. One that has made no claim comes last. */
  async isNext(id: string, connection: Connection = this.database): Promise<boolean> {
    const [first] = await connection.query<{ id: string }>(
      `SELECT id FROM stemma_turns WHERE expires > ${this.database.dialect.now} ORDER BY since, id LIMIT 1`,
    );
    return first === undefined || first.id === id;
  }
}
