import type { Database } from './database.js';

/** One stage of one rollout, by the time at which it began. */
export interface StageKey {
  readonly proposal: string;
  readonly since: string;
}

export interface Hold {
  readonly heldMs: number;
  /** Whether a server has counted some of it. From then on, only servers do. */
  readonly isByServer: boolean;
  /** Whether it waits for a person, however long it has been held. */
  readonly isPaused: boolean;
  /** Whether it has had all its proof at some time. */
  readonly wasProven: boolean;
}

/** For how long each timed stage has been held, which leaves out the time when nobody listened. */
export class Holds {
  constructor(private readonly database: Database) {}

  /**
   * Adds the time that has not been counted yet, as far as this process can vouch for it.
   *
   * @param listenedMs For how long, up to now, it has been able to take refusals.
   */
  async count({ proposal, since }: StageKey, listenedMs: number, isServer: boolean): Promise<Hold> {
    const uncounted = 'excluded.counted_to - stemma_holds.counted_to';
    await this.database.query(
      `INSERT INTO stemma_holds (proposal, since, held, counted_to, by_server)
        VALUES (?, ?, ?, ${this.database.dialect.now}, ?)
        ON CONFLICT (proposal, since) DO UPDATE SET
          held = stemma_holds.held
            + CASE WHEN ${uncounted} < 0 THEN 0 WHEN ${uncounted} < excluded.held THEN ${uncounted} ELSE excluded.held END,
          counted_to = excluded.counted_to, by_server = excluded.by_server
        WHERE excluded.held > 0 AND excluded.by_server >= stemma_holds.by_server`,
      [proposal, since, Math.floor(listenedMs), Number(isServer)],
    );
    const [row] = await this.database.query<{
      held: number;
      by_server: number;
      paused: number;
      proven: number;
    }>(
      'SELECT held, by_server, paused, proven FROM stemma_holds WHERE proposal = ? AND since = ?',
      [proposal, since],
    );
    return {
      heldMs: row?.held ?? 0,
      isByServer: row?.by_server === 1,
      isPaused: row?.paused === 1,
      wasProven: row?.proven === 1,
    };
  }

  async pause({ proposal, since }: StageKey): Promise<void> {
    await this.database.query(
      `INSERT INTO stemma_holds (proposal, since, held, counted_to, by_server, paused) VALUES (?, ?, 0, 0, 0, 1)
        ON CONFLICT (proposal, since) DO UPDATE SET paused = 1`,
      [proposal, since],
    );
  }

  async noteProven({ proposal, since }: StageKey): Promise<void> {
    await this.database.query(
      'UPDATE stemma_holds SET proven = 1 WHERE proposal = ? AND since = ?',
      [proposal, since],
    );
  }

  /** Drops the stages of a proposal that came before this one. */
  async dropEarlier({ proposal, since }: StageKey): Promise<void> {
    await this.database.query('DELETE FROM stemma_holds WHERE proposal = ? AND since < ?', [
      proposal,
      since,
    ]);
  }
}
