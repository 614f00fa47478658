import { randomUUID } from 'node:crypto';
import { type Connection, type Database, type Dialect, StoreError } from './database.js';
import { KEEP_FORMAT_1_FROM_TOKENS } from './fence.js';

export type Migration = (dialect: Dialect, isShared: boolean) => readonly string[];

/** Format N is the result of the first N migrations. Never edit one that has been released. */
export const MIGRATIONS: readonly Migration[] = [
  ({ key, integer, keyOnly }) => [
    `CREATE TABLE stemma_commits (
      revision ${integer} PRIMARY KEY,
      time TEXT NOT NULL,
      author TEXT NOT NULL,
      message TEXT NOT NULL,
      platforms TEXT NOT NULL,
      size ${integer} NOT NULL
    )`,
    `CREATE TABLE stemma_keys (kind ${key}, key ${key}, PRIMARY KEY (kind, key)) ${keyOnly}`,
    `CREATE TABLE stemma_writes (
      kind ${key} NOT NULL,
      key ${key} NOT NULL,
      revision ${integer} NOT NULL,
      value TEXT,
      PRIMARY KEY (kind, key, revision)
    )`,
    'CREATE INDEX stemma_writes_by_revision ON stemma_writes (revision)',
    `CREATE TABLE stemma_history (
      subject ${key}, revision ${integer}, PRIMARY KEY (subject, revision)
    ) ${keyOnly}`,
    `CREATE TABLE stemma_cohorts (id ${key}, cohort ${key}, PRIMARY KEY (id, cohort)) ${keyOnly}`,
    `CREATE TABLE stemma_tokens (id ${key} PRIMARY KEY, record TEXT NOT NULL)`,
    `INSERT INTO stemma_meta VALUES ('id', '${randomUUID()}'), ('tokens', '0')`,
  ],
  // Servers of format 1 may be running, and must be able to go on: see fence.ts.
  ({ key, integer, keyOnly }, isShared) => [
    `CREATE TABLE stemma_row_changes (
      name ${key}, version ${integer}, id ${key}, PRIMARY KEY (name, version, id)
    ) ${keyOnly}`,
    'ALTER TABLE stemma_commits ADD origin TEXT',
    'ALTER TABLE stemma_commits ADD override TEXT',
    `CREATE TABLE stemma_rejections (
      proposal ${key}, round ${integer}, reader ${key}, time TEXT NOT NULL, record TEXT NOT NULL,
      PRIMARY KEY (proposal, round, reader)
    )`,
    `CREATE TABLE stemma_pushes (
      kind ${key}, key ${key}, revision ${integer}, PRIMARY KEY (kind, key, revision)
    ) ${keyOnly}`,
    `CREATE TABLE stemma_webhooks (
      id ${key} PRIMARY KEY, record TEXT NOT NULL, store TEXT NOT NULL, revision ${integer} NOT NULL, holder TEXT,
      busy_until ${integer} NOT NULL DEFAULT 0, failures ${integer} NOT NULL DEFAULT 0, last_error TEXT
    )`,
    `CREATE TABLE stemma_outbox (
      webhook ${key}, revision ${integer}, event TEXT NOT NULL, PRIMARY KEY (webhook, revision)
    )`,
    "INSERT INTO stemma_meta VALUES ('needs', '1')",
    ...(isShared ? [`ALTER TABLE stemma_meta ADD ${KEEP_FORMAT_1_FROM_TOKENS}`] : []),
  ],
  // Servers of format 2 ignore all this, and so go on working.
  ({ key, integer, keyOnly }) => [
    `CREATE TABLE stemma_turns (
      id ${key} PRIMARY KEY, since ${integer} NOT NULL, expires ${integer} NOT NULL
    )`,
    `CREATE TABLE stemma_holds (
      proposal ${key}, since ${key}, held ${integer} NOT NULL, counted_to ${integer} NOT NULL,
      by_server ${integer} NOT NULL, paused ${integer} NOT NULL DEFAULT 0,
      proven ${integer} NOT NULL DEFAULT 0, PRIMARY KEY (proposal, since)
    )`,
    "INSERT INTO stemma_meta VALUES ('rejections', '')",
    'ALTER TABLE stemma_webhooks ADD delivered_at TEXT',
    `CREATE TABLE stemma_token_uses (id ${key} PRIMARY KEY, time TEXT NOT NULL)`,
    `CREATE TABLE stemma_access_log (time ${key}, id ${key}, record TEXT NOT NULL, PRIMARY KEY (time, id))`,
    `CREATE TABLE stemma_readers (
      id ${key} PRIMARY KEY, version ${integer} NOT NULL, record TEXT NOT NULL
    )`,
    'CREATE INDEX stemma_readers_by_version ON stemma_readers (version)',
    `CREATE TABLE stemma_servers (id ${key} PRIMARY KEY, seen ${integer} NOT NULL)`,
    `CREATE TABLE stemma_usage (
      platform ${key}, id ${key}, asked ${key}, day ${key}, reveals ${key}, reads ${integer} NOT NULL,
      last_read ${integer} NOT NULL, PRIMARY KEY (platform, id, asked, day, reveals)
    ) ${keyOnly}`,
    "INSERT INTO stemma_meta VALUES ('readers', '0'), ('usage', '')",
    `CREATE TABLE stemma_reveals (
      secret ${key}, name ${key}, time ${integer} NOT NULL, PRIMARY KEY (secret, name)
    ) ${keyOnly}`,
    `CREATE TABLE stemma_checks (id ${key} PRIMARY KEY, record TEXT NOT NULL)`,
    `CREATE TABLE stemma_check_runs (
      proposal ${key}, round ${integer}, id ${key}, asked_at ${integer} NOT NULL, busy_until ${integer} NOT NULL,
      after_hold TEXT NOT NULL, failures ${integer} NOT NULL, answers TEXT NOT NULL, PRIMARY KEY (proposal, round, id)
    )`,
  ],
];

/** Reads the format of a store, and refuses one that these migrations do not lead up to. */
export function checkFormat(name: string, stored: unknown, newest: number): number {
  const format = Number(stored);
  if (!Number.isInteger(format) || format < 0) {
    throw new StoreError(`${name} is damaged: its format version cannot be read`);
  }
  if (format <= newest) return format;
  throw new StoreError(
    `${name} has store format ${format}, but this Stemma reads formats up to ` +
      `${newest}; upgrade Stemma to open it`,
  );
}

export const FORMAT_QUERY = "SELECT value FROM stemma_meta WHERE name = 'format'";

/** Brings a store to the newest format. Call it in a transaction that keeps other servers out. */
export async function migrate(
  connection: Connection,
  { name, dialect, remote }: Database,
  migrations = MIGRATIONS,
): Promise<void> {
  await connection.query(
    'CREATE TABLE IF NOT EXISTS stemma_meta (name TEXT PRIMARY KEY, value TEXT NOT NULL)',
  );
  const [row] = await connection.query<{ value: string }>(FORMAT_QUERY);
  const pending = migrations.slice(checkFormat(name, row?.value ?? 0, migrations.length));
  if (pending.length === 0) return;
  for (const statement of pending.flatMap((step) => step(dialect, remote !== undefined))) {
    await connection.query(statement);
  }
  await connection.query(
    `INSERT INTO stemma_meta VALUES ('format', ?)
     ON CONFLICT (name) DO UPDATE SET value = excluded.value`,
    [String(migrations.length)],
  );
}
