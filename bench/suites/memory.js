// Documents of 0.5 KB over a base of 50 KB. For 100,000 of them, that is 5 GB of outputs.
import { app, settings } from '../support/documents.js';
import { median, takeTurns, times } from '../support/measure.js';
import { isInstalled, startStemma } from '../support/processes.js';
import { released } from '../support/released.js';
import { ms, report } from '../support/report.js';
import { scratch } from '../support/scratch.js';
import { underLoad } from '../support/wrk.js';

if (!isInstalled('wrk', 'wrk')) process.exit(1);

async function storeOf(count, main) {
  const db = scratch(`${count}${main ? '-released' : ''}.db`);
  const server = await startStemma(db, { main });
  await server.load([['base', settings(50_000)]]);
  for (let start = 0; start < count; start += 10_000)
    await server.load(times(10_000, (n) => [`app${start + n}`, app(start + n)]));
  const token = await server.readToken();
  await server.stop();
  return { db, main, token, count };
}

async function startUpOf({ db, main }) {
  const server = await startStemma(db, { main });
  await server.stop();
  return server.startUp;
}

/** Reads so many documents, one after another, so that no answer comes from a cache. */
async function reading(store, reads, { seconds = 2, patience } = {}) {
  const server = await startStemma(store.db, { main: store.main });
  const runs = [];
  for (let done = 0; done < reads; done += Math.ceil(runs.at(-1).rate * seconds)) {
    const lua = `local n = ${done} request = function() n = n + 1; return wrk.format(nil, "/api/app" .. n % ${store.count} .. "/%5E1.0.0/output") end`;
    runs.push(await underLoad(server.url, { token: store.token, lua, seconds, patience }));
  }
  const result = {
    rate: median(runs.map(({ rate }) => rate)),
    longest: Math.max(...runs.map(({ longest }) => longest)),
    resident: server.resident(),
    peak: server.peakResident(),
    startUp: server.startUp,
  };
  await server.stop();
  return result;
}

const mebibytes = (...values) => `${values.map(Math.round).join(' beside ')} MiB`;
const main = released();
const [small, large, old] = [
  await storeOf(10_000),
  await storeOf(100_000),
  main && (await storeOf(100_000, main)),
];
const start = await takeTurns(3, {
  small: () => startUpOf(small),
  large: () => startUpOf(large),
  ...(old && { old: () => startUpOf(old) }),
});
report('start-up: 100,000 documents over 10,000', start.large / start.small, {
  atMost: 12,
  note: ms(start.large),
});
const now = await reading(large, 100_000);
report('resident after reading them all', now.resident, {
  unit: 'MiB',
  atMost: 1024,
  note: `at its peak ${mebibytes(now.peak)}`,
});
if (old) {
  const then = await reading(old, 100_000);
  report('  that, over d458804', now.resident / then.resident, {
    atMost: 0.5,
    note: mebibytes(now.resident, then.resident),
  });
  report('start-up: over d458804', start.large / start.old, { atMost: 1, note: ms(start.old) });
  report('first reads: against d458804', now.rate / then.rate, {
    atLeast: 3,
    note: `${Math.round(now.rate)}/s beside ${Math.round(then.rate)}/s`,
  });
}

// Collecting a heap of this size can hold a read up for seconds, so the longest wait is shown.
const huge = await reading(await storeOf(1_000_000), 200_000, { seconds: 20, patience: 20 });
report('1,000,000 documents: peak, after 200,000 reads', huge.peak, {
  unit: 'MiB',
  atMost: 3072,
  note: `starts in ${ms(huge.startUp)}; ${Math.round(huge.rate)} first reads a second; longest wait ${ms(huge.longest)}`,
});
