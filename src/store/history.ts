import type { Cover } from './cohorts.js';
import { type Connection, insertRows, queryList } from './database.js';

/** Enters a commit in the history of each id: with one row for a cohort, however large. */
export async function recordHistory(
  connection: Connection,
  revision: number,
  { cohorts, singles }: Cover,
): Promise<void> {
  const names = cohorts.map(({ name }) => name);
  const known = await queryList<{ cohort: string }>(
    connection,
    cohorts.flatMap(({ name, ids }) => [ids[0] as string, name]),
    (list) => [
      `SELECT cohort FROM stemma_cohorts WHERE (id, cohort) IN (VALUES ${list.replaceAll('?,?', '(?,?)')})`,
    ],
  );
  const stored = new Set(known.map(({ cohort }) => cohort));
  for (const { name, ids } of cohorts.filter((cohort) => !stored.has(cohort.name))) {
    await insertRows(
      connection,
      'stemma_cohorts (id, cohort)',
      ids.map((id) => [id, name]),
    );
  }
  const rows = [...names, ...singles].map((subject) => [subject, revision]);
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
