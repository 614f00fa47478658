import { groupBy } from '../support/collections.js';
import { runInSlices } from '../support/task.js';
import type { Cohorts, Cover } from './cohorts.js';
import type { NewCommit } from './commit.js';
import { type Connection, insertRows, type SqlValue } from './database.js';
import { isWriteBeyondFormat1, shutOutFormat1 } from './fence.js';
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

/** Whoever claims the first revision has the rest, since nobody else can plan on top of it yet. */
export async function insertCommits(
  connection: Connection,
  commits: readonly NewCommit[],
  cohorts: Cohorts,
): Promise<boolean> {
  const [first, ...rest] = commits.map(rowOf);
  const [claimed] = await connection.query<{ webhooks: number }>(
    `INSERT INTO ${COMMITS} VALUES (?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING
      RETURNING (SELECT count(*) FROM stemma_webhooks) AS webhooks`,
    first,
  );
  if (!claimed) return false;
  await insertRows(connection, COMMITS, rest);
  for (const { revision, announce } of claimed.webhooks > 0 ? commits : [])
    if (announce) await fillOutbox(connection, revision, announce);

  const values = commits.flatMap(({ revision, writes }) =>
    writes.map(({ kind, key, value }) => [kind, key, revision, value]),
  );
  await insertRows(
    connection,
    'stemma_keys (kind, key)',
    values.map((row) => row.slice(0, 2)),
    'ON CONFLICT DO NOTHING',
  );
  await insertRows(connection, 'stemma_writes (kind, key, revision, value)', values);

  const covers: [number, Cover][] = [];
  for (const { revision, writes, affected } of commits) {
    // Apart, because the heirs are much the same next time, while what is written is not.
    const written = new Set(writes.map(({ key }) => key));
    covers.push([
      revision,
      await runInSlices(cohorts.cover(groupBy(affected, (id) => written.has(id)).values())),
    ]);
  }
  await recordHistory(connection, covers);
  if (
    commits.some(
      ({ isBeyondFormat1, writes }) => isBeyondFormat1 || writes.some(isWriteBeyondFormat1),
    )
  )
    await shutOutFormat1(connection);
  return true;
}
