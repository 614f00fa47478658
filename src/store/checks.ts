import type { CheckAnswer, CheckTerms } from '../wire/checks.js';
import { type Connection, type Database, insertRows } from './database.js';
import { requireFormat } from './fence.js';
import { holdObjections } from './rejections.js';

export interface StoredCheck extends CheckTerms {
  readonly id: string;
}

/** One check in one rollout of a proposal, which is named by the revision at which it began. */
export interface RunKey {
  readonly proposal: string;
  readonly round: number;
  readonly id: string;
}

export interface CheckRun {
  readonly id: string;
  /** None if it has been deleted. */
  readonly check: StoredCheck | undefined;
  /** Oldest first. */
  readonly answers: readonly (CheckAnswer & { readonly at: string })[];
  /** How long ago the last of those was asked for. */
  readonly ageMs: number;
  /** If that was after the hold of a stage, when that stage began. */
  readonly afterHold: string;
  /** How many in a row have failed. */
  readonly failures: number;
}

const MOST_ANSWERS = 60;
const IS_RUN = 'proposal = ? AND round = ? AND id = ?';

export async function insertCheck(connection: Connection, check: StoredCheck): Promise<void> {
  await insertRows(
    connection,
    'stemma_checks (id, record)',
    [[check.id, JSON.stringify(check)]],
    'ON CONFLICT (id) DO UPDATE SET record = excluded.record',
  );
  await requireFormat(connection, 3);
}

/** The checks that admins have saved, and what they have answered in each rollout. */
export class CheckRows {
  constructor(private readonly database: Database) {}

  async list(): Promise<StoredCheck[]> {
    const rows = await this.database.query<{ record: string }>(
      'SELECT record FROM stemma_checks ORDER BY id',
    );
    return rows.map(({ record }) => JSON.parse(record));
  }

  /** @param outdated The proposals for which what it has answered so far no longer counts. */
  save(check: StoredCheck, outdated: readonly string[]): Promise<void> {
    return this.database.transaction(async (connection) => {
      await holdObjections(connection);
      await insertCheck(connection, check);
      for (const proposal of outdated)
        await connection.query('DELETE FROM stemma_check_runs WHERE proposal = ? AND id = ?', [
          proposal,
          check.id,
        ]);
    });
  }

  /** Gives whether there was one. */
  async remove(id: string): Promise<boolean> {
    return (
      (await this.database.query('DELETE FROM stemma_checks WHERE id = ? RETURNING id', [id]))
        .length > 0
    );
  }

  /** @param transaction If given, they hold until that has ended. */
  async runs(proposal: string, round: number, transaction?: Connection): Promise<CheckRun[]> {
    if (transaction) await holdObjections(transaction);
    const rows = await (transaction ?? this.database).query<{
      id: string;
      record: string | null;
      answers: string;
      age: number;
      after_hold: string;
      failures: number;
    }>(
      `SELECT r.id, c.record, answers, ${this.database.dialect.now} - asked_at AS age, after_hold, failures
        FROM stemma_check_runs r LEFT JOIN stemma_checks c ON c.id = r.id WHERE proposal = ? AND round = ?`,
      [proposal, round],
    );
    return rows.map(({ id, record, answers, age, after_hold: afterHold, failures }) => ({
      id,
      check: record === null ? undefined : JSON.parse(record),
      answers: JSON.parse(answers),
      ageMs: age,
      afterHold,
      failures,
    }));
  }

  /**
   * Takes the turn to ask, if a check is due and no other server is asking. Gives a ticket for the answer.
   *
   * @param afterHold Unless it is empty, the check is also due if it has not yet been asked after that hold.
   */
  async claim(
    { proposal, round, id }: RunKey,
    everyMs: number,
    afterHold: string,
    busyMs: number,
  ): Promise<number | undefined> {
    const { now } = this.database.dialect;
    await this.database.query('DELETE FROM stemma_check_runs WHERE proposal = ? AND round < ?', [
      proposal,
      round,
    ]);
    const [row] = await this.database.query<{ busy_until: number }>(
      `INSERT INTO stemma_check_runs VALUES (?, ?, ?, 0, ${now} + ?, '', 0, '[]')
        ON CONFLICT (proposal, round, id) DO UPDATE SET busy_until = excluded.busy_until
        WHERE stemma_check_runs.busy_until <= ${now}
          AND (stemma_check_runs.asked_at + ? <= ${now} OR ? NOT IN ('', stemma_check_runs.after_hold))
        RETURNING busy_until`,
      [proposal, round, id, busyMs, Math.round(everyMs), afterHold],
    );
    return row?.busy_until;
  }

  /** Stores an answer, unless the turn has passed on or the check has changed. With none, it only gives up the turn. */
  answer(
    { proposal, round, id }: RunKey,
    turn: { readonly ticket: number; readonly busyMs: number; readonly afterHold: string },
    answer: CheckAnswer | undefined,
  ): Promise<void> {
    const key = [proposal, round, id];
    return this.database.transaction(async (connection) => {
      await holdObjections(connection);
      const [row] = await connection.query<{ answers: string; failures: number }>(
        `UPDATE stemma_check_runs SET busy_until = 0 WHERE ${IS_RUN} AND busy_until = ? RETURNING answers, failures`,
        [...key, turn.ticket],
      );
      if (!row || !answer) return;
      const askedAt = turn.ticket - turn.busyMs;
      const answers = [
        ...JSON.parse(row.answers),
        { ...answer, at: new Date(askedAt).toISOString() },
      ];
      // One that cannot tell neither ends a run of failures nor adds to it.
      const failures = { pass: 0, fail: row.failures + 1, unknown: row.failures }[answer.result];
      await connection.query(
        `UPDATE stemma_check_runs SET asked_at = ?, after_hold = ?, failures = ?, answers = ? WHERE ${IS_RUN}`,
        [askedAt, turn.afterHold, failures, JSON.stringify(answers.slice(-MOST_ANSWERS)), ...key],
      );
    });
  }
}
