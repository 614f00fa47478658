import { hash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { describe, expect, it } from 'vitest';
import { MIGRATIONS } from '../../src/store/migrations.js';
import { openSqlite } from '../../src/store/sqlite/open.js';
import { scratch } from '../support/scratch.js';

const contentsOf = (dir) =>
  readdirSync(dir).map((name) => [name, hash('sha256', readFileSync(join(dir, name)))]);
const NEXT = () => ['CREATE TABLE stemma_next (a TEXT)'];

function foreignDatabase(file, journal) {
  const database = new DatabaseSync(file);
  database.exec(`PRAGMA journal_mode = ${journal}; CREATE TABLE recipes (name TEXT)`);
  database.close();
}

describe('a SQLite store', () => {
  it.each([
    ['a text file', (file) => writeFileSync(file, 'notes\n'.repeat(100)), 'is not a Stemma store'],
    ['a file of one byte', (file) => writeFileSync(file, 'x'), 'is not a Stemma store'],
    [
      "another program's database",
      (file) => foreignDatabase(file, 'DELETE'),
      'is not a Stemma store',
    ],
    [
      "another program's WAL database",
      (file) => foreignDatabase(file, 'WAL'),
      'is not a Stemma store',
    ],
    [
      'a newer format',
      async (file) => (await openSqlite(file, [...MIGRATIONS, NEXT])).close(),
      'upgrade Stemma',
    ],
  ])('refuses %s and leaves it untouched', async (_, create, message) => {
    const dir = scratch();
    await create(join(dir, 'x.db'));
    const before = contentsOf(dir);
    await expect(openSqlite(join(dir, 'x.db'))).rejects.toThrow(message);
    expect(contentsOf(dir)).toEqual(before);
  });

  it('refuses a folder', async () => {
    await expect(openSqlite(scratch())).rejects.toThrow('it is a folder');
  });

  it('refuses a second opener until the first has closed', async () => {
    const file = join(scratch(), 'new', 'x.db');
    const first = await openSqlite(file);
    await expect(openSqlite(file)).rejects.toThrow('is in use by another');
    await first.close();
    await (await openSqlite(file)).close();
  });

  it('runs each migration once, and keeps none of a run that fails', async () => {
    const file = join(scratch(), 'x.db');
    await (await openSqlite(file)).close();
    await expect(openSqlite(file, [...MIGRATIONS, NEXT, () => ['BROKEN']])).rejects.toThrow(
      'syntax',
    );
    await (await openSqlite(file)).close();

    await (await openSqlite(file, [...MIGRATIONS, NEXT])).close();
    const migrated = await openSqlite(file, [...MIGRATIONS, NEXT]);
    expect(await migrated.query('SELECT * FROM stemma_next')).toEqual([]);
    await migrated.close();
  });
});
