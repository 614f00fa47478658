import { formatOf } from '../core/kinds/index.js';
import { groupBy } from '../support/collections.js';
import { runInSlices } from '../support/task.js';
import type { Cohorts, Cover } from './cohorts.js';
import type { NewCommit } from './commit.js';
import { type Connection, insertRows, type SqlValue } from './database.js';
import { requireFormat } from './fence.js';
import { recordHistory } from './history.js';
import { fillOutbox } from './webhooks.js';

const COMMITS =
  'stemma_commits (revision, time, author, message, platforms, size, origin, override)';

function rowOf({
  revision,
  time,
  author,
  message,
  writes,
  owners = null,
  origin,
  override,
}: NewCommit): SqlValue[] {
  const size = writes.reduce((sum, { key, value }) => sum + key.length + (value?.length ?? 0), 0);
  // Free text is stored as JSON: SQLite's driver cuts text at a NUL, and PostgreSQL refuses one.
  const texts = [author, message, owners].map((value) => JSON.stringify(value));
  return [
    revision,
    time,
    ...texts,
    size,
    origin ?? null,
    override === undefined ? null : JSON.stringify(override),
  ];
}

/** Their revisions must follow one another. Gives false if another commit has the first. */
export async function insertCommits(
  connection: Connection,
  commits: readonly NewCommit[],
  cohorts: Cohorts,
): Promise<boolean> {
  const [first, ...later] = commits.map(rowOf);
  const [claimed] = await connection.query<{ webhooks: number }>(
    `INSERT INTO ${COMMITS} VALUES (?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING
      RETURNING (SELECT count(*) FROM stemma_webhooks) AS webhooks`,
    first,
  );
  if (!claimed) return false;
  // No other server can want these, as it has not seen the first.
  await insertRows(connection, COMMITS, later);
  if (claimed.webhooks > 0) await fillOutbox(connection, commits);

  const values = commits.flatMap(({ revision, writes }) =>
    writes.map(({ kind, key, value }) => [kind, key, revision, value]),
  );
  const keys = values.map((row) => row.slice(0, 2));
  await insertRows(connection, 'stemma_keys (kind, key)', keys, 'ON CONFLICT DO NOTHING');
  await insertRows(connection, 'stemma_writes (kind, key, revision, value)', values);

  const covers = new Map<number, Cover>();
  for (const { revision, writes, affected } of commits) {
    // Apart, because the heirs are much the same next time, while what is written is not.
    const written = new Set(writes.map(({ key }) => key));
    const groups = groupBy(affected, (id) => written.has(id)).values();
    covers.set(revision, await runInSlices(cohorts.cover(groups)));
  }
  await recordHistory(connection, covers);
  await requireFormat(connection, Math.max(...commits.map(formatNeededBy)));
  return true;
}

function formatNeededBy({ writes, format = 1 }: NewCommit): number {
  return writes.reduce((most, { kind }) => Math.max(most, formatOf({ kind })), format);
}
