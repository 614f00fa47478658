import { FORGOTTEN } from './commit.js';
import { type Database, queryList } from './database.js';

/** When a proposal was last opened. */
export interface Opening {
  readonly id: string;
  readonly openedRevision: number;
  readonly openedAt: string;
}

export interface StoredComment {
  readonly author: string;
  readonly time: string;
  readonly value: string;
}

/** A record's fields are stored in their declared order, and a proposal's state is its first. */
export const IS_LANDING = `kind = 'proposal' AND value LIKE '{"state":"landed"%'`;

const OWN_CHANGESETS = "stemma_writes WHERE kind = 'changeset' AND key = k.key";

/** A changeset is deleted whenever its proposal ends, so the first one after the deletion before is the opening. */
const OPENINGS = `SELECT id, opened AS "openedRevision", time AS "openedAt" FROM (
    SELECT key AS id, (
      SELECT min(revision) FROM ${OWN_CHANGESETS} AND revision > coalesce((
        SELECT max(revision) FROM ${OWN_CHANGESETS} AND value IS NULL AND revision < (
          SELECT max(revision) FROM ${OWN_CHANGESETS} AND revision <= ?)), 0)
    ) AS opened FROM stemma_keys k WHERE kind = 'changeset'
  ) o JOIN stemma_commits ON revision = opened WHERE opened <= ?`;

/** What the log knows of proposals beyond their records. It is all worked out from commits, so any format's have it. */
export class ProposalLog {
  constructor(private readonly database: Database) {}

  /** Of every proposal that there has been by a revision, or of some; newest first. */
  async openings(revision: number, ids?: readonly string[]): Promise<Opening[]> {
    const rows = await (ids
      ? queryList<Opening>(this.database, ids, (list) => [
          `${OPENINGS} AND id IN (${list})`,
          revision,
          revision,
        ])
      : this.database.query<Opening>(OPENINGS, [revision, revision]));
    return rows.sort((a, b) => b.openedRevision - a.openedRevision);
  }

  /**
   * The last revision below `before` that gave a proposal its changes.
   *
   * @param isSent Only by sending it, and not by merging another commit into it.
   */
  async lastChangeset(id: string, before: number, isSent = false): Promise<number | undefined> {
    const [row] = await this.database.query<{ last: number | null }>(
      `SELECT max(revision) AS last FROM stemma_writes JOIN stemma_commits USING (revision)
        WHERE kind = 'changeset' AND key = ? AND revision < ? AND value IS NOT NULL
        ${isSent ? `AND platforms LIKE '["#%'` : ''}`,
      [id, before],
    );
    return row?.last ?? undefined;
  }

  /** How many ids have a proposal that has ended in each way, and no newer one. */
  async countEnded(): Promise<Record<'landed' | 'aborted', number>> {
    const inState = (state: string) =>
      `count(CASE WHEN value LIKE '{"state":"${state}"%' THEN 1 END) AS ${state}`;
    const [counts = { landed: 0, aborted: 0 }] = await this.database.query<
      Record<'landed' | 'aborted', number>
    >(
      `SELECT ${inState('landed')}, ${inState('aborted')} FROM stemma_writes w WHERE kind = 'proposal'
        AND revision = (SELECT max(revision) FROM stemma_writes WHERE kind = w.kind AND key = w.key)`,
    );
    return counts;
  }

  /** The records of the proposals that these commits landed. */
  landings(
    revisions: readonly number[],
  ): Promise<{ revision: number; id: string; value: string }[]> {
    return queryList(this.database, revisions, (list) => [
      `SELECT revision, key AS id, value FROM stemma_writes WHERE revision IN (${list}) AND ${IS_LANDING}`,
    ]);
  }

  /** Oldest first, and without those that have been forgotten. */
  async comments(id: string, seed: string, upTo: number): Promise<StoredComment[]> {
    const rows = await this.database.query<StoredComment>(
      `SELECT author, time, value FROM stemma_writes JOIN stemma_commits USING (revision)
        WHERE kind = 'comment' AND key = ? AND revision <= ? AND value LIKE ? ORDER BY revision`,
      [id, upTo, startOf(seed)],
    );
    return rows.map((row) => ({ ...row, author: JSON.parse(row.author) }));
  }

  /** The ids of the proposals that have comments from a revision or before. */
  async commented(upTo: number): Promise<string[]> {
    const rows = await this.database.query<{ key: string }>(
      "SELECT DISTINCT key FROM stemma_writes WHERE kind = 'comment' AND revision <= ? AND value <> ?",
      [upTo, FORGOTTEN],
    );
    return rows.map(({ key }) => key);
  }

  /** @param liveSeed Of the proposal that now has this id, whose comments stay. */
  async forgetComments(id: string, upTo: number, liveSeed = ''): Promise<void> {
    await this.database.query(
      "UPDATE stemma_writes SET value = ? WHERE kind = 'comment' AND key = ? AND revision <= ? AND value NOT LIKE ?",
      [FORGOTTEN, id, upTo, startOf(liveSeed)],
    );
  }
}

function startOf(seed: string): string {
  return `{"seed":"${seed}"%`;
}
