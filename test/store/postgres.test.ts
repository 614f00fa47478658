import { expect, it } from 'vitest';
import { MIGRATIONS } from '../../src/store/migrations.js';
import { openStore } from '../../src/store/open.js';
import { openPostgres } from '../../src/store/postgres/open.js';
import { sql } from '../support/postgres.js';
import { postgres } from '../support/stores.js';

it('runs a migration once among many openers, and then refuses an older Stemma', async () => {
  const url = await postgres.locate();
  const counting = () => [
    'CREATE TABLE IF NOT EXISTS runs (n INTEGER)',
    'INSERT INTO runs VALUES (1)',
  ];
  const opened = await Promise.all(
    [1, 2, 3, 4].map(() => openPostgres(url, [...MIGRATIONS, counting])),
  );
  await Promise.all(opened.map((database) => database.close()));
  expect(await sql(url, 'SELECT * FROM runs')).toHaveLength(1);
  await expect(openStore(url)).rejects.toThrow('upgrade Stemma');
});

it('refuses a database that cannot hold every character', async () => {
  const url = await postgres.locate("ENCODING 'LATIN1' TEMPLATE template0");
  await expect(openStore(url)).rejects.toThrow('Stemma needs UTF8');
});

it('names a store that it cannot open without its password', async () => {
  const url = `${(await postgres.locate()).replace('stemma@', 'stemma:hunter2@')}_none?password=hunter2`;
  const { message } = await openStore(url).catch((error) => error);
  expect(message).toMatch(
    /^cannot open postgres:\/\/127\.0\.0\.1:\d+\/\w+: database "\w+" does not exist$/,
  );
  await expect(openStore(url.replace('postgres', 'mysql'))).rejects.toThrow(/not mysql:\/\/$/);
});
