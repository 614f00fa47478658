// Durable commits from 32 writers at once, each of a 0.5 KB document over a base, beside etcd's puts of the same bytes.
import { createDatabase, startPostgres } from '../../test/support/postgres.js';
import { startEtcd } from '../support/etcd.js';
import { takeTurns } from '../support/measure.js';
import { isInstalled } from '../support/processes.js';
import { lastRelease } from '../support/released.js';
import { compare, perSecond } from '../support/report.js';
import { scratch } from '../support/scratch.js';
import { forWriters, WRITTEN } from '../support/workloads.js';
import { wrk } from '../support/wrk.js';

if (!isInstalled('wrk', 'wrk') || !isInstalled('etcd', 'etcd-server')) process.exit(1);

const [cluster, main] = [await startPostgres(), lastRelease()];
const sqlite = await forWriters(scratch('writers.db'));
const postgres = await forWriters(await createDatabase(cluster.url));
const old = main && (await forWriters(scratch('released.db'), { main }));
const etcd = await startEtcd();
const puts = `local n = 0 request = function() n = n + 1
  return wrk.format("POST", "/v3/kv/put", nil, string.format('{"key":"%04d","value":"${btoa(WRITTEN)}"}', n % 1000)) end`;

const rate = await takeTurns(5, {
  sqlite: sqlite.commits,
  postgres: postgres.commits,
  etcd: () => wrk(etcd.url, { lua: puts, seconds: 3 }),
  ...(old && { old: old.commits }),
});
compare("on SQLite: against etcd's gateway", rate.sqlite, rate.etcd, perSecond, { atLeast: 0.5 });
compare("on PostgreSQL: against etcd's gateway", rate.postgres, rate.etcd, perSecond);
if (old) compare('on SQLite: against the last release', rate.sqlite, rate.old, perSecond);
for (const server of [sqlite, postgres, old, etcd].filter(Boolean)) await server.stop();
await cluster.remove();
