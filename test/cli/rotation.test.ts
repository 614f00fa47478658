import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { sql } from '../support/postgres.js';
import { started, stemma, THIS_BUILD } from '../support/processes.js';
import { put, serveForProposals } from '../support/proposals.js';
import { listed } from '../support/readers.js';
import { secret } from '../support/secrets.js';
import { ownCluster } from '../support/stores.js';
import { eventually } from '../support/watch.js';

const [OLD, NEW, WRONG] = ['old p@ss/1', 'new p@ss/2', 'wrong p@ss/3'];
const READERS = ['shop-1', 'shop-2', 'shop-3'];

/** It says which password it was given, and stays logged in, or ends if it cannot log in. */
const APP = `
  const url = process.env.DB_URL;
  console.log(decodeURIComponent(new URL(url).password));
  new (require('pg').Client)({ connectionString: url, application_name: process.env.NAME })
    .connect().catch(() => process.exit(1));`;

/** A cluster whose role `shop` needs a password. */
async function shopDatabase() {
  const cluster = await ownCluster();
  onTestFinished(() => cluster.remove());
  await sql(cluster.url, `CREATE ROLE shop LOGIN PASSWORD '${OLD}'`);
  const rules = join(cluster.data, 'pg_hba.conf');
  writeFileSync(rules, `host all shop 127.0.0.1/32 scram-sha-256\n${readFileSync(rules)}`);
  await cluster.stop();
  await cluster.start();
  const sessions =
    "SELECT application_name FROM pg_stat_activity WHERE usename = 'shop' ORDER BY 1";
  return {
    port: new URL(cluster.url).port,
    setPassword: (password) => sql(cluster.url, `ALTER ROLE shop PASSWORD '${password}'`),
    loggedIn: async () => (await sql(cluster.url, sessions)).map((row) => row.application_name),
  };
}

it('rotates the password of a real database through a canary, which a wrong one does not pass', async () => {
  const database = await shopDatabase();
  const { admin, registry } = await serveForProposals();
  const url = `postgres://shop:\${{ secrets.db | url }}@127.0.0.1:${database.port}/postgres`;
  await registry.commit([
    { op: 'settings', expressions: true },
    put('core/1.0.0', { db: { url } }),
    secret('core@prod', 'db', OLD),
  ]);
  const env = { STEMMA_URL: admin.url, STEMMA_TOKEN: 'the-admin-token' };
  const run = (line, input?) => stemma(line.split(' '), { env, input });
  const token = (await run('token create shop --read app --env prod --secrets core')).stdout.trim();
  await run('policy put prod --env prod --approvals 0 --canary count=1:1s:proof=1');

  // A program must have had time to be turned away before its value counts as good.
  const fleet = READERS.map((name) =>
    started(
      admin,
      [...`run app --watch --reader ${name} --settle 8 --`.split(' '), process.execPath, '-e', APP],
      THIS_BUILD,
      { STEMMA_TOKEN: token, NAME: name },
    ),
  );
  const given = () => fleet.map(({ lines }) => lines.join()).sort();
  const waitForAll = async () =>
    expect((await run('wait app@prod --applied --readers 3')).stderr).toBe(
      'All 3 live readers are up to date.\n',
    );
  async function rotate(id, password) {
    await run(`secret put core@prod db --propose ${id} --not-before now --abort-after 1`, password);
    return (await run(`proposal follow ${id}`)).stderr;
  }
  await waitForAll();
  await eventually(database.loggedIn).toEqual(READERS);
  expect((await run('secret put core@prod db', NEW)).stderr).toContain('needs a canary');

  expect(await rotate('typo', WRONG)).toBe('error: typo was aborted: 1 reader refused it\n');
  await eventually(given).toEqual([OLD, OLD, `${OLD},${WRONG},${OLD}`]);
  await waitForAll();
  await eventually(database.loggedIn).toEqual(READERS);

  // Sessions that are open outlast this.
  await database.setPassword(NEW);
  expect(await rotate('turn', NEW)).toMatch(/^turn has landed/);
  await waitForAll();
  expect(given()).toEqual([`${OLD},${NEW}`, `${OLD},${NEW}`, `${OLD},${WRONG},${OLD},${NEW}`]);
  expect(await listed(admin)).toMatchObject(
    READERS.map((reader) => ({ reader, state: 'applied', status: 'current' })),
  );
  await eventually(database.loggedIn).toEqual(READERS);
  const [typo] = (await admin.show('typo')).rejections;
  expect(JSON.stringify([typo, fleet.map(({ told }) => told())])).not.toMatch(/p(@|%40)ss/);
  await Promise.all(fleet.map(({ stop }) => stop()));
});
