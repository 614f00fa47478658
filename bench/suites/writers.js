// Durable commits from 32 writers at once, each of a 0.5 KB document over a base, beside etcd's puts of the same bytes.
import assert from 'node:assert/strict';
import { createDatabase, startPostgres } from '../../test/support/postgres.js';
import { app, apps, settings } from '../support/documents.js';
import { startEtcd } from '../support/etcd.js';
import { takeTurns } from '../support/measure.js';
import { ADMIN, isInstalled, startStemma } from '../support/processes.js';
import { released } from '../support/released.js';
import { report } from '../support/report.js';
import { scratch } from '../support/scratch.js';
import { wrk } from '../support/wrk.js';

if (!isInstalled('wrk', 'wrk') || !isInstalled('etcd', 'etcd-server')) process.exit(1);
const DOCUMENT = JSON.stringify(app(1));
const SECONDS = 3;

async function stemmaOn(db, main) {
  const server = await startStemma(db, { main });
  await server.load([['base', settings(5000)], ...apps(1000)]);
  const head = async () => (await server.call('GET', '-/commits?limit=1'))[0].revision;
  async function commits(round) {
    const before = await head();
    const rate = await wrk(server.url, {
      token: ADMIN.authorization.split(' ')[1],
      seconds: SECONDS,
      lua: `local n = 0 request = function() n = n + 1
        return wrk.format("PUT", "/api/app" .. n % 1000 .. "/1.0.0", nil, '${DOCUMENT.slice(0, -1)},"edit":"${round}-' .. n .. '"}') end`,
    });
    assert((await head()) - before >= rate * SECONDS * 0.95, 'each answer must be of a commit');
    return rate;
  }
  return { ...server, commits };
}

const [cluster, main] = [await startPostgres(), released()];
const sqlite = await stemmaOn(scratch('writers.db'));
const postgres = await stemmaOn(await createDatabase(cluster.url));
const old = main && (await stemmaOn(scratch('released.db'), main));
const etcd = await startEtcd();
const puts = `local n = 0 request = function() n = n + 1
  return wrk.format("POST", "/v3/kv/put", nil, string.format('{"key":"%04d","value":"${btoa(DOCUMENT)}"}', n % 1000)) end`;

const rate = await takeTurns(5, {
  sqlite: sqlite.commits,
  postgres: postgres.commits,
  etcd: () => wrk(etcd.url, { lua: puts, seconds: SECONDS }),
  ...(old && { old: old.commits }),
});
const beside = (ours, theirs) =>
  [ours, theirs].map((each) => `${Math.round(each).toLocaleString('en')}/s`).join(' beside ');
report("on SQLite: against etcd's gateway", rate.sqlite / rate.etcd, {
  atLeast: 1,
  note: beside(rate.sqlite, rate.etcd),
});
report("on PostgreSQL: against etcd's gateway", rate.postgres / rate.etcd, {
  note: beside(rate.postgres, rate.etcd),
});
if (old)
  report('on SQLite: against d458804', rate.sqlite / rate.old, {
    note: beside(rate.sqlite, rate.old),
  });
for (const server of [sqlite, postgres, old, etcd].filter(Boolean)) await server.stop();
await cluster.remove();
