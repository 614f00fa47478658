// 100,000 documents of 0.5 KB over a base of 50 KB: 5 GB, if every output were kept as text.
import assert from 'node:assert/strict';
import { Agent, get } from 'node:http';
import { apps, settings } from '../support/documents.js';
import { takeTurns, time, times } from '../support/measure.js';
import { ADMIN, startStemma } from '../support/processes.js';
import { ms, report } from '../support/report.js';
import { scratch } from '../support/scratch.js';

async function storeOf(count) {
  const db = scratch(`${count}.db`);
  const server = await startStemma(db);
  await server.load([['base', settings(50_000)], ...apps(count)]);
  await server.stop();
  return db;
}

async function startUp(db) {
  let server;
  const taken = await time(async () => {
    server = await startStemma(db);
  });
  await server.stop();
  return taken;
}

const [small, large] = [await storeOf(10_000), await storeOf(100_000)];
const start = await takeTurns(3, { small: () => startUp(small), large: () => startUp(large) });
report('start-up: 100,000 documents over 10,000', start.large / start.small, {
  atMost: 12,
  note: ms(start.large),
});

const server = await startStemma(large);
const agent = new Agent({ keepAlive: true });
const read = (n) =>
  new Promise((resolve, reject) => {
    get(`${server.url}/api/app${n}/%5E1.0.0/output`, { agent, headers: ADMIN }, (response) => {
      assert(response.statusCode === 200 && response.headers['content-length'] > 50_000);
      response.resume().on('end', resolve);
    }).on('error', reject);
  });
let next = 0;
const reading = await time(() =>
  Promise.all(
    times(8, async () => {
      while (next < 100_000) await read(next++);
    }),
  ),
);
const note = `at its peak ${Math.round(server.peakResident())} MiB; reading took ${ms(reading)}`;
report('resident after reading them all', server.resident(), { unit: 'MiB', atMost: 1024, note });
agent.destroy();
await server.stop();
