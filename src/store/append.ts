import { formatOf } from '../core/kinds/index.js';
import { groupBy } from '../support/collections.js';
import { runInSlices } from '../support/task.js';
import type { Cohorts } from './cohorts.js';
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

/** Gives false if another commit has its revision. */
export async function insertCommit(
  connection: Connection,
  commit: NewCommit,
  cohorts: Cohorts,
): Promise<boolean> {
  const { revision, writes, affected, announce, format = 1 } = commit;
  const [claimed] = await connection.query<{ webhooks: number }>(
    `INSERT INTO ${COMMITS} VALUES (?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING
      RETURNING (SELECT count(*) FROM stemma_webhooks) AS webhooks`,
    rowOf(commit),
  );
  if (!claimed) return false;
  if (claimed.webhooks > 0 && announce) await fillOutbox(connection, revision, announce);

  const keys = writes.map(({ kind, key }) => [kind, key]);
  await insertRows(connection, 'stemma_keys (kind, key)', keys, 'ON CONFLICT DO NOTHING');
  const values = writes.map(({ kind, key, value }) => [kind, key, revision, value]);
  await insertRows(connection, 'stemma_writes (kind, key, revision, value)', values);

  // Apart, because the heirs are much the same next time, while what is written is not.
  const written = new Set(writes.map(({ key }) => key));
  const groups = groupBy(affected, (id) => written.has(id)).values();
  await recordHistory(connection, revision, await runInSlices(cohorts.cover(groups)));
  const needed = writes.reduce((most, { kind }) => Math.max(most, formatOf({ kind })), format);
  await requireFormat(connection, needed);
  return true;
}
