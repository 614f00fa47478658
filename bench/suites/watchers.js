// From sending one change until the last of 10,000 watchers has all of its 5 KB event.
import { execSync } from 'node:child_process';
import { createDatabase, startPostgres } from '../../test/support/postgres.js';
import { audience } from '../support/audience.js';
import { app, apps, settings } from '../support/documents.js';
import { takeTurns } from '../support/measure.js';
import { startScript, startStemma } from '../support/processes.js';
import { ms, report } from '../support/report.js';
import { scratch } from '../support/scratch.js';

const WATCHERS = 10_000;
const baseAt = (round) => ({ ...settings(4500), round });

async function filled(db) {
  const server = await startStemma(db);
  await server.load([
    ['base', baseAt(-1)],
    ['app', app(1)],
  ]);
  return {
    ...server,
    token: await server.readToken(),
    edit: (round) => server.call('PUT', 'base/1.0.0', baseAt(round)),
  };
}

/** Each audience comes and goes in its turn: 20,000 sockets would pass the usual limit on files. */
async function delay(url, token, change, size = WATCHERS, whileThere = () => {}, referenceOf) {
  const watchers = await audience(url, token, size, referenceOf);
  whileThere();
  const result = await takeTurns(5, {
    delay: (round) => watchers.after(() => change(Date.now() + round)),
  });
  await watchers.leave();
  return result.delay;
}

const [stemma, bare] = [await filled(scratch('watch.db')), await startScript('bare-watch', [])];
const output = await stemma.call('GET', 'app/1.0.0/output');
const event = `event: output\ndata: ${JSON.stringify({ id: 'app/1.0.0', revision: 1, etag: `"${'x'.repeat(27)}"`, output })}\nid: 1-mjf3k1qp-3f9a1c07\n\n`;
const sendBare = () => fetch(bare.url, { method: 'PUT', body: event });
const idle = stemma.resident();
let crowded;

const result = await takeTurns(3, {
  stemma: () =>
    delay(stemma.url, stemma.token, stemma.edit, WATCHERS, () => (crowded ??= stemma.resident())),
  bare: () => delay(bare.url, stemma.token, sendBare),
});
report('10,000 watchers: over node:http', result.stemma / result.bare, {
  atMost: 1.5,
  note: `${ms(result.stemma)} beside ${ms(result.bare)}`,
});
report('resident memory per watcher', ((crowded - idle) * 1024) / WATCHERS, { unit: 'KiB' });

const mostFiles = Number(execSync('ulimit -n', { encoding: 'utf8' })) || Number.POSITIVE_INFINITY;
const most = Math.min(50_000, Math.floor(mostFiles / 500) * 500 - 500);
const crowd = await takeTurns(3, {
  stemma: () => delay(stemma.url, stemma.token, stemma.edit, most),
  bare: () => delay(bare.url, stemma.token, sendBare, most),
});
report(`${most.toLocaleString('en')} watchers: over node:http`, crowd.stemma / crowd.bare, {
  atMost: 1.2,
  note: `${ms(crowd.stemma)} beside ${ms(crowd.bare)}; a process may open ${mostFiles} files`,
});

await stemma.load(apps(1000));
const spread = await delay(
  stemma.url,
  stemma.token,
  stemma.edit,
  WATCHERS,
  undefined,
  (n) => `app${n % 1000}/%5E1.0.0`,
);
report('on 1,000 references: over node:http with one', spread / result.bare, {
  atMost: 1.5,
  note: ms(spread),
});
await Promise.all([stemma.stop(), bare.stop()]);

const cluster = await startPostgres();
try {
  const db = await createDatabase(cluster.url);
  const writer = await filled(db);
  const second = await startStemma(db);
  const note = `to one watcher ${ms(await delay(second.url, writer.token, writer.edit, 1))}`;
  const through = await delay(second.url, writer.token, writer.edit);
  report('through a second server: over node:http', through / result.bare, {
    note: `${ms(through)}; ${note}`,
  });
  await Promise.all([writer.stop(), second.stop()]);
} finally {
  await cluster.remove();
}
