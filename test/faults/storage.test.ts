import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { sql } from '../support/postgres.js';
import { serveProcess } from '../support/processes.js';
import { postgres, sqlite } from '../support/stores.js';

/** Breaks writing, checks what the server does meanwhile, mends it, and checks again. */
async function expectToRideOut(db, breakWrites, mendWrites) {
  const server = await serveProcess(db);
  await server.put('/api/base/1.0.0', { n: 1 });
  await server.put('/api/app/1.0.0', { '@extends': 'base' });
  const state = async (api) => {
    const { body, headers } = await api.get('/api/app/latest/output');
    return [body.n, headers['stemma-revision']];
  };

  await breakWrites(server);
  for (const size of [3e6, 1e5]) {
    const { status, body } = await server.put('/api/base/1.0.0', { n: 2, pad: 'x'.repeat(size) });
    expect([status, body.code]).toEqual([503, 'unavailable']);
    expect(await state(server)).toEqual([1, '2']);
  }
  expect((await server.get('/api/-/commits')).body).toHaveLength(2);

  await mendWrites(server);
  expect((await server.put('/api/base/1.0.0', { n: 3, pad: 'x'.repeat(3e6) })).body.revision).toBe(
    3,
  );
  await server.stop('SIGKILL');
  expect(await state(await serveProcess(db))).toEqual([3, '3']);
}

it('rides out a disk that takes no more of its SQLite file', async (context) => {
  context.skip(
    spawnSync('prlimit', ['--version']).status !== 0,
    'this needs prlimit, from util-linux',
  );
  const limitFiles = (bytes) => (server) =>
    expect(spawnSync('prlimit', ['--pid', server.child.pid, `--fsize=${bytes}:`]).status).toBe(0);
  await expectToRideOut(await sqlite.locate(), limitFiles(100_000), limitFiles('unlimited'));
});

it('rides out a PostgreSQL that runs out of space part way through a commit', async () => {
  const db = await postgres.locate();
  const fill = () =>
    sql(
      db,
      `CREATE FUNCTION no_space() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;
       CREATE TRIGGER no_space BEFORE INSERT ON stemma_history EXECUTE FUNCTION no_space()`,
    );
  await expectToRideOut(db, fill, () => sql(db, 'DROP FUNCTION no_space CASCADE'));
});
