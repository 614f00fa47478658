import { type Connection, type Database, insertRows } from './database.js';

export interface StoredRejection {
  readonly reader: string;
  /** The version that it was served. */
  readonly id: string;
  readonly reason: string;
  readonly time: string;
  /** Whether its token cannot write, so that it can be evidence. */
  readonly isReadOnly?: boolean;
}

/** Until a transaction has ended, no other stores a refusal or the answer of a check. */
export async function holdObjections(transaction: Connection): Promise<void> {
  await transaction.query("UPDATE stemma_meta SET value = value WHERE name = 'rejections'");
}

/** What readers have refused. A round is one rollout of a proposal, named by the revision at which it began. */
export class Rejections {
  constructor(private readonly database: Database) {}

  /** A reader counts once, and a round keeps no more than `most`. The proposal's earlier rounds go. */
  add(proposal: string, round: number, rejection: StoredRejection, most: number): Promise<void> {
    return this.database.transaction(async (connection) => {
      if ((await this.count(proposal, round, connection)) >= most) return;
      await connection.query('DELETE FROM stemma_rejections WHERE proposal = ? AND round < ?', [
        proposal,
        round,
      ]);
      const row = [
        proposal,
        round,
        JSON.stringify(rejection.reader),
        rejection.time,
        JSON.stringify(rejection),
      ];
      await insertRows(
        connection,
        'stemma_rejections (proposal, round, reader, time, record)',
        [row],
        'ON CONFLICT DO NOTHING',
      );
    });
  }

  /** @param transaction If given, the count holds until that has ended: no rejection is added meanwhile. */
  async count(proposal: string, round: number, transaction?: Connection): Promise<number> {
    if (transaction) await holdObjections(transaction);
    const [row] = await (transaction ?? this.database).query<{ total: number }>(
      'SELECT count(*) AS total FROM stemma_rejections WHERE proposal = ? AND round = ?',
      [proposal, round],
    );
    return row?.total ?? 0;
  }

  /** Of its rounds that began by a revision. */
  async remove(proposal: string, upTo: number): Promise<void> {
    await this.database.query('DELETE FROM stemma_rejections WHERE proposal = ? AND round <= ?', [
      proposal,
      upTo,
    ]);
  }

  /** Oldest first. */
  async list(proposal: string, round: number, limit: number): Promise<StoredRejection[]> {
    const rows = await this.database.query<{ record: string }>(
      'SELECT record FROM stemma_rejections WHERE proposal = ? AND round = ? ORDER BY time, reader LIMIT ?',
      [proposal, round, limit],
    );
    return rows.map(({ record }) => JSON.parse(record));
  }
}
