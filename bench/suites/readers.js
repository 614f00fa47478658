// What the list of readers costs reads, memory and the database.
import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { openRegistry, startServer } from '../../dist/index.js';
import { apps, settings } from '../support/documents.js';
import { ADMIN, isInstalled, startStemma } from '../support/processes.js';
import { report } from '../support/report.js';
import { scene } from '../support/scene.js';
import { scratch } from '../support/scratch.js';
import { wrk } from '../support/wrk.js';

const FLEET = 100_000;
const APPS = 100;
const DOCUMENTS = [['base', settings(4500)], ...apps(APPS)];

/** Each request is for one of the apps, by the next reader. Both kinds are built alike, so that the load costs the same. */
const asking = (query, start = 0, most = FLEET) => `local n = ${start}
  request = function()
    n = (n + 1) % ${most}
    local name = string.format("pod-%08d-7f9c6d5b4&instance=%08dmjf3k1qp", n, n)
    return wrk.format(nil, "/api/app" .. n % ${APPS} .. "/%5E1.0.0/output" .. ${query})
  end`;
const NAMED = '"?reader=" .. name';

async function fill(url, token, count, lister = token) {
  for (let done = 0; done < count; done = await listedAt(url, lister))
    await wrk(url, { token, lua: asking(NAMED, Math.max(0, done - 100)) });
}

async function listedAt(url, token) {
  const headers = token ? { authorization: `Bearer ${token}` } : {};
  return (await (await fetch(`${url}/api/-/readers?limit=1`, { headers })).json()).counts.sent;
}

async function started(name) {
  const server = await startStemma(scratch(`${name}.db`), { core: 0 });
  await server.load(DOCUMENTS);
  return {
    ...server,
    token: (await server.call('POST', '-/tokens', { name: 'app', write: '*' })).token,
  };
}

async function reads() {
  const [plain, named] = [await started('plain'), await started('named')];
  await fill(named.url, named.token, FLEET);
  await sleep(5000);
  // A shared machine's speed can halve from one second to the next, so both run at once on one core, and each is
  // charged its own processor time. That is long enough for two rounds of storing every reader.
  const seconds = 170;
  async function readsPerTick(server, lua) {
    const before = server.processorTicks();
    const rate = await wrk(server.url, { token: server.token, lua, seconds });
    return (rate * seconds) / (server.processorTicks() - before);
  }
  const [unnamed, withNames] = await Promise.all([
    readsPerTick(plain, asking('""')),
    readsPerTick(named, asking(NAMED)),
  ]);
  report('100,000 named readers, against unnamed ones', withNames / unnamed, { atLeast: 0.8 });
  await Promise.all([plain.stop(), named.stop()]);
}

async function size() {
  const registry = await openRegistry({ db: scratch('size.db') });
  await registry.commit(
    DOCUMENTS.map(([platform, content]) => ({ op: 'put', platform, version: '1.0.0', content })),
  );
  const server = await startServer(registry, { port: 0, logLevel: 'silent' });
  const heap = async () => {
    await sleep(5000);
    globalThis.gc();
    return process.memoryUsage().heapUsed;
  };
  await wrk(server.url, { lua: asking('""') });
  const before = await heap();
  await fill(server.url, undefined, FLEET);
  report('heap for each reader', ((await heap()) - before) / FLEET, {
    unit: 'bytes',
    atMost: 1024,
  });
  await server.close();
  await registry.close();
}

async function flood() {
  const server = await started('flood');
  const sizes = () => [server.peakResident(), statSync(scratch('flood.db')).size];
  let [names, early] = [0];
  for (let round = 0; names < 1_000_000; round++) {
    names +=
      2 * (await wrk(server.url, { token: server.token, lua: asking(NAMED, round * 1e6, 1e9) }));
    if (names > 500_000) early ??= sizes();
  }
  const [memory, file] = sizes();
  report('a million names: peak memory, over at half way', memory / early[0], {
    atMost: 1.1,
    note: `${Math.round(memory)} MiB`,
  });
  report("the same: SQLite's file", file / early[1], {
    atMost: 1.1,
    note: `${Math.round(file / 2 ** 20)} MiB`,
  });
  await server.stop();
}

async function listing({ server, send, during }) {
  await fill(
    server.url,
    await server.call('POST', '-/tokens', { name: 'app', write: '*' }).then(({ token }) => token),
    FLEET,
  );
  await sleep(5000);
  const edit = (round) => server.call('PUT', 'base/1.0.0', { ...settings(4500), round });
  await during(
    'longest wait while they are listed after an edit',
    () => send('GET', '-/readers?limit=1000'),
    edit,
  );
}

async function evidence({ server, send, during }) {
  const token = await server.readToken();
  const changes = [
    { op: 'put', platform: 'base', version: '1.0.0', content: { ...settings(4500), round: 1 } },
  ];
  const proof = { readers: FLEET };
  await server.call('PUT', '-/proposals/p', {
    changes,
    stages: [{ percent: 100, count: 1000, holdSeconds: 1, proof }],
  });
  await server.call('POST', '-/proposals/p/advance', { stage: 0 });
  await fill(server.url, token, FLEET, ADMIN.authorization.split(' ')[1]);
  await sleep(5000);
  assert.equal((await server.call('GET', '-/proposals/p/progress')).evidence.readers.silent, FLEET);
  // The timer gathers it too, and looks after the picks.
  await during('longest wait while evidence is gathered from them', async () => {
    await send('GET', '-/proposals/p/progress');
    await sleep(3000);
  });
}

if (isInstalled('wrk', 'wrk')) {
  for (const [name, run] of Object.entries({ reads, size, flood }))
    if (name.includes(process.env.SHAPE ?? '')) await run();
  await scene('listing', DOCUMENTS, listing);
  await scene('evidence', DOCUMENTS, evidence);
}
