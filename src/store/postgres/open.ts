import { messageOf } from '../../support/text.js';
import { type Connection, type Database, StoreError } from '../database.js';
import { checkFormat, FORMAT_QUERY, MIGRATIONS, migrate } from '../migrations.js';
import { Postgres } from './database.js';

/** Any number would do, so long as every server uses the same: this is "Stem" in ASCII. */
const MIGRATION_LOCK = 0x5374656d;

/** By the code of a failure, what to set. */
const ADVICE: readonly [RegExp, string][] = [
  [
    /CERT|UNABLE_TO_VERIFY/,
    'add sslrootcert=FILE to the URL to trust that certificate, or use sslmode=no-verify to ' +
      'encrypt without checking it',
  ],
  [
    /^42501$/,
    'to create or upgrade a store, the role needs CREATE on the schema and must own the stemma_* ' +
      'tables; afterwards SELECT, INSERT, UPDATE and DELETE on them are enough',
  ],
];

export async function openPostgres(url: string, migrations = MIGRATIONS): Promise<Database> {
  const database = new Postgres(url);
  try {
    await requireUtf8(database);
    // A store that is up to date is only read, so that it opens with few rights, or read-only.
    if ((await formatOf(database, migrations)) === migrations.length) return database;
    await database.transaction(async (connection) => {
      await connection.query('SELECT pg_advisory_xact_lock(?)', [MIGRATION_LOCK]);
      await migrate(connection, database, migrations);
    });
    return database;
  } catch (error) {
    await database.close();
    if (error instanceof StoreError) throw error;
    const cause = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
    const advice = ADVICE.find(([code]) => code.test(cause.code ?? ''))?.[1];
    const reason = [messageOf(cause) || cause.code, advice].filter(Boolean).join('; ');
    throw new StoreError(`cannot open ${database.name}: ${reason}`, { cause });
  }
}

async function requireUtf8(database: Database): Promise<void> {
  const [setting] = await database.query<{ server_encoding: string }>('SHOW server_encoding');
  if (setting?.server_encoding === 'UTF8' || setting?.server_encoding === 'SQL_ASCII') return;
  throw new StoreError(`${database.name} is in ${setting?.server_encoding}; Stemma needs UTF8`);
}

/**
 * The format of the store in the first schema of the search path, or 0 if there is none yet. That
 * schema changes when someone creates one named after the role, so a store further on is not passed
 * over for a new or an unused one.
 */
async function formatOf(database: Database, migrations: typeof MIGRATIONS): Promise<number> {
  const [first, ...rest] = await database.query<{ schema: string; found: boolean }>(
    `SELECT quote_ident(name) AS schema, to_regclass(quote_ident(name) || '.stemma_meta') IS NOT NULL AS found
     FROM unnest(current_schemas(false)) WITH ORDINALITY AS path (name, place) ORDER BY place`,
  );
  const hidden = rest.find(({ found }) => found);
  if (first && hidden && !(first.found && (await isUsed(database)))) {
    throw new StoreError(
      `${database.name} has a store in the schema ${hidden.schema}, but the search path starts with ` +
        `${first.schema}, where it would be empty. Say which one you mean: ALTER ROLE … SET ` +
        `search_path = ${hidden.schema}, or add options=-csearch_path=${hidden.schema} to the URL`,
    );
  }
  if (!first?.found) return 0;
  const [row] = await database.query<{ value: string }>(FORMAT_QUERY);
  return checkFormat(database.name, row?.value ?? 0, migrations.length);
}

async function isUsed(connection: Connection): Promise<boolean> {
  return (await connection.query('SELECT 1 FROM stemma_commits LIMIT 1')).length > 0;
}
