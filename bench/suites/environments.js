// What environments cost: nothing beyond what their overlays reach.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { openRegistry } from '../../dist/index.js';
import { app, apps, settings } from '../support/documents.js';
import { race, takeTurns, times } from '../support/measure.js';
import { startStemma } from '../support/processes.js';
import { ms, report } from '../support/report.js';
import { scratch } from '../support/scratch.js';

const environment = (name) => ({ op: 'environment', name });
const overlay = (platform, name) => ({
  op: 'overlay',
  platform,
  environment: name,
  content: { section3: { endpoint: `https://${name}.example.com` } },
});
const editBase = (server) => (round) => {
  const base = settings(5000);
  base.section7.timeoutMs = round;
  return server.call('PUT', 'base/1.0.0', base);
};

async function wideCascade() {
  const [plain, overlaid] = [
    await startStemma(scratch('a.db')),
    await startStemma(scratch('b.db')),
  ];
  for (const server of [plain, overlaid])
    await server.load([['base', settings(5000)], ...apps(10_000)]);
  const changes = ['dev', 'staging', 'prod'].flatMap((name) => [
    environment(name),
    overlay('base', name),
  ]);
  await overlaid.call('POST', '-/commits', { changes });
  const edit = await race(21, { plain: editBase(plain), overlaid: editBase(overlaid) });
  assert.equal((await editBase(overlaid)(99)).changedCount, 4 * 10_001);
  report('10,000 dependents: three overlays over none', edit.overlaid / edit.plain, {
    atMost: 4,
    note: ms(edit.overlaid),
  });
  await Promise.all([plain.stop(), overlaid.stop()]);
}

/** 100 teams of 1,000 apps. Each environment has an overlay on the settings of one team. */
async function largeStore(environments) {
  const db = scratch(`${environments}.db`);
  const registry = await openRegistry({ db });
  const put = (platform, content) => ({ op: 'put', platform, version: '1.0.0', content });
  await registry.commit([
    put('base', settings(5000)),
    ...times(100, (n) => put(`team${n}`, { '@extends': 'base/^1.0.0' })),
  ]);
  for (let start = 0; start < 100_000; start += 10_000)
    await registry.commit(times(10_000, (n) => put(`app${start + n}`, app(n, `team${n % 100}`))));
  await registry.commit(
    times(environments, (n) => [environment(`e${n}`), overlay(`team${n}`, `e${n}`)]).flat(),
  );
  await registry.close();
  return db;
}

/** In a new process. */
function measureOpening(db) {
  const program = `
    const { openRegistry } = await import(${JSON.stringify(import.meta.resolve('../../dist/index.js'))});
    const start = performance.now();
    const registry = await openRegistry({ db: process.argv[1] });
    const time = performance.now() - start;
    gc();
    console.log(JSON.stringify({ time, heap: process.memoryUsage().heapUsed }));
    await registry.close();`;
  return JSON.parse(
    execFileSync(process.execPath, ['--expose-gc', '--input-type=module', '-e', program, db]),
  );
}

async function manyEnvironments() {
  const stores = { none: await largeStore(0), twenty: await largeStore(20) };
  const each = (make) =>
    Object.fromEntries(Object.entries(stores).map(([name, db]) => [name, make(db, name)]));
  const heaps = {};
  const opening = await takeTurns(
    3,
    each((db, name) => () => {
      const { time, heap } = measureOpening(db);
      heaps[name] = heap;
      return time;
    }),
  );
  const compare = (label, { none, twenty }, note) =>
    report(`20 environments over none: ${label}`, twenty / none, { atMost: 1.25, note });
  compare('heap', heaps, `${Math.round(heaps.twenty / 2 ** 20)} MiB`);
  compare('start-up', opening, ms(opening.twenty));

  const servers = {
    none: await startStemma(stores.none),
    twenty: await startStemma(stores.twenty),
  };
  const editApp = (server) => (round) =>
    server.call('PUT', `app${round}/1.0.0`, app(round + 1, `team${round % 100}`));
  const leaf = await race(
    299,
    each((_, name) => editApp(servers[name])),
  );
  compare('editing an app', leaf, ms(leaf.twenty));
  const base = await race(
    15,
    each((_, name) => editBase(servers[name])),
  );
  compare('editing the base', base, ms(base.twenty));
  await Promise.all(Object.values(servers).map((server) => server.stop()));
}

await wideCascade();
await manyEnvironments();
