import { createHash } from 'node:crypto';
import { type Connection, insertRows } from './database.js';

const SMALLEST_COHORT = 100;

/**
 * Enters a commit in the history of each id. Edits of a shared base reach the same thousands of
 * ids time after time, so a large set is stored once, as a cohort, and then costs one row a commit.
 */
export async function recordHistory(
  connection: Connection,
  revision: number,
  ids: readonly string[],
): Promise<void> {
  const subjects = ids.length < SMALLEST_COHORT ? ids : [await cohortOf(connection, ids)];
  const rows = subjects.map((subject) => [subject, revision]);
  await insertRows(connection, 'stemma_history (subject, revision)', rows);
}

/** The newest revisions in the history of an id, newest first. */
export async function revisionsOf(
  connection: Connection,
  id: string,
  before: number,
  limit: number,
): Promise<number[]> {
  // Only the subjects that were in a commit most recently can have a part in the page.
  const subjects = await connection.query<{ subject: string }>(
    `SELECT subject FROM (
       SELECT subject, (
         SELECT max(revision) FROM stemma_history WHERE subject = s.subject AND revision < ?
       ) AS newest
       FROM (SELECT cohort AS subject FROM stemma_cohorts WHERE id = ?) s
     ) t WHERE newest IS NOT NULL ORDER BY newest DESC LIMIT ?`,
    [before, id, limit],
  );
  const revisions: number[] = [];
  for (const subject of [id, ...subjects.map((row) => row.subject)]) {
    const rows = await connection.query<{ revision: number }>(
      `SELECT revision FROM stemma_history WHERE subject = ? AND revision < ?
       ORDER BY revision DESC LIMIT ?`,
      [subject, before, limit],
    );
    revisions.push(...rows.map(({ revision }) => revision));
  }
  return revisions.sort((a, b) => b - a).slice(0, limit);
}

async function cohortOf(connection: Connection, ids: readonly string[]): Promise<string> {
  const digest = createHash('sha256').update(ids.join(' ')).digest('base64url');
  const cohort = `#${digest.slice(0, 22)}`;
  const known = await connection.query('SELECT 1 FROM stemma_history WHERE subject = ? LIMIT 1', [
    cohort,
  ]);
  if (known.length === 0) {
    const members = ids.map((id) => [id, cohort]);
    await insertRows(connection, 'stemma_cohorts (id, cohort)', members);
  }
  return cohort;
}
