import type { Cover } from './cohorts.js';
import { type Connection, insertRows, queryList, type SqlValue } from './database.js';

/** Enters commits in the history of each id: with one row for a cohort, however large. */
export async function recordHistory(
  connection: Connection,
  byRevision: ReadonlyMap<number, Cover>,
): Promise<void> {
  const cohorts = [...byRevision.values()].flatMap((cover) => cover.cohorts);
  const known = await queryList<{ cohort: string }>(
    connection,
    cohorts.flatMap(({ name, ids }) => [ids[0] as string, name]),
    (list) => [
      `SELECT cohort FROM stemma_cohorts WHERE (id, cohort) IN (VALUES ${list.replaceAll('?,?', '(?,?)')})`,
    ],
  );
  const stored = new Set(known.map(({ cohort }) => cohort));
  for (const { name, ids } of cohorts) {
    if (stored.has(name)) continue;
    stored.add(name);
    await insertRows(
      connection,
      'stemma_cohorts (id, cohort)',
      ids.map((id) => [id, name]),
    );
  }
  const rows = [...byRevision].flatMap(([revision, cover]) =>
    [...cover.cohorts.map(({ name }) => name), ...cover.singles].map((subject) => [
      subject,
      revision,
    ]),
  );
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

/** The revisions after one and up to another that are in the history of any of the ids, in no order and maybe repeated. */
export async function revisionsOfAny(
  connection: Connection,
  ids: readonly string[],
  after: number,
  upTo: number,
): Promise<number[]> {
  const within = (subjects: (list: string) => string) =>
    queryList<{ revision: number }>(connection, ids, (list) => [
      `SELECT DISTINCT revision FROM stemma_history
        WHERE revision > ? AND revision <= ? AND subject IN (${subjects(list)})`,
      after,
      upTo,
    ]);
  const own = await within((list) => list);
  const shared = await within((list) => `SELECT cohort FROM stemma_cohorts WHERE id IN (${list})`);
  return own.concat(shared).map(({ revision }) => revision);
}

/** Rows of the two tables of history. A backup holds those that cannot be worked out again. */
export type HistoryRows =
  | { readonly history: readonly (readonly [subject: string, revision: number])[] }
  | { readonly cohorts: readonly (readonly [id: string, cohort: string])[] };

const ROWS_PER_PAGE = 1000;

export async function* historyUpTo(
  connection: Connection,
  revision: number,
): AsyncIterable<HistoryRows> {
  async function* pagesOf<Second extends SqlValue>(
    table: string,
    columns: string,
    condition: string,
    least: Second,
  ) {
    for (let after: readonly [string, Second] | undefined = ['', least]; after; ) {
      const rows: object[] = await connection.query(
        `SELECT ${columns} FROM ${table} WHERE (${columns}) > (?, ?) AND ${condition} ORDER BY ${columns} LIMIT ?`,
        [...after, revision, ROWS_PER_PAGE],
      );
      const page: [string, Second][] = rows.map((row) => Object.values(row) as [string, Second]);
      if (page.length > 0) yield page;
      after = page.at(-1);
    }
  }
  for await (const history of pagesOf<number>(
    'stemma_history',
    'subject, revision',
    'revision <= ?',
    0,
  ))
    yield { history };
  const isUsed = '(SELECT min(revision) FROM stemma_history WHERE subject = cohort) <= ?';
  for await (const cohorts of pagesOf<string>('stemma_cohorts', 'id, cohort', isUsed, ''))
    yield { cohorts };
}

export function insertHistory(connection: Connection, rows: HistoryRows): Promise<void> {
  return 'history' in rows
    ? insertRows(
        connection,
        'stemma_history (subject, revision)',
        rows.history,
        'ON CONFLICT DO NOTHING',
      )
    : insertRows(connection, 'stemma_cohorts (id, cohort)', rows.cohorts, 'ON CONFLICT DO NOTHING');
}
