// From sending one change until the last of 10,000 watchers has all of its 5 KB event.
import { once } from 'node:events';
import { connect } from 'node:net';
import { createDatabase, startPostgres } from '../../test/support/postgres.js';
import { app, settings } from '../support/documents.js';
import { takeTurns, time, times } from '../support/measure.js';
import { startScript, startStemma } from '../support/processes.js';
import { ms, report } from '../support/report.js';
import { scratch } from '../support/scratch.js';

const WATCHERS = 10_000;
const END_OF_EVENT = '}\n\n\r\n';
const baseAt = (round) => ({ ...settings(4500), round });

/** Raw sockets that only look for the end of an event, so that the readers cost little. */
async function audience(url, token, size) {
  let waiting = 0;
  let allHeard;
  const hear = (count, act) => {
    waiting = count;
    return Promise.all([new Promise((resolve) => (allHeard = resolve)), act()]);
  };
  const sockets = [];
  const open = () =>
    connect(new URL(url).port, '127.0.0.1').on('data', (chunk) => {
      if (chunk.latin1Slice(chunk.length - END_OF_EVENT.length) === END_OF_EVENT && --waiting === 0)
        allHeard();
    });
  const request = `GET /api/app/%5E1.0.0/watch HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer ${token}\r\n\r\n`;
  while (sockets.length < size) {
    const batch = times(Math.min(500, size), open);
    sockets.push(...batch);
    await hear(batch.length, () => batch.map((socket) => socket.write(request)));
  }
  return {
    after: (change) => time(() => hear(size, change)),
    leave: () => Promise.all(sockets.map((socket) => once(socket.destroy(), 'close'))),
  };
}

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
async function delay(url, token, change, size = WATCHERS, whileThere = () => {}) {
  const watchers = await audience(url, token, size);
  whileThere();
  const result = await takeTurns(5, {
    delay: (round) => watchers.after(() => change(Date.now() + round)),
  });
  await watchers.leave();
  return result.delay;
}

const [stemma, bare] = [await filled(scratch('watch.db')), await startScript('bare-watch', [])];
const output = await stemma.call('GET', 'app/1.0.0/output');
const event = `event: output\ndata: ${JSON.stringify({ id: 'app/1.0.0', revision: 1, etag: `"${'x'.repeat(27)}"`, output })}\n\n`;
const idle = stemma.resident();
let crowded;

const result = await takeTurns(3, {
  stemma: () =>
    delay(stemma.url, stemma.token, stemma.edit, WATCHERS, () => (crowded ??= stemma.resident())),
  bare: () => delay(bare.url, stemma.token, () => fetch(bare.url, { method: 'PUT', body: event })),
});
report('10,000 watchers: over node:http', result.stemma / result.bare, {
  atMost: 1.5,
  note: `${ms(result.stemma)} beside ${ms(result.bare)}`,
});
report('resident memory per watcher', ((crowded - idle) * 1024) / WATCHERS, { unit: 'KiB' });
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
