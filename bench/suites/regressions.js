// The work that users wait for most, beside the last release. Each has every feature in use that it knows.
import { pathToFileURL } from 'node:url';
import { audience } from '../support/audience.js';
import { app, apps, settings } from '../support/documents.js';
import { race, seededRandom, takeTurns, time, times } from '../support/measure.js';
import { isInstalled, STEMMA, startStemma } from '../support/processes.js';
import { lastRelease } from '../support/released.js';
import { compare, mebibytes, ms, perSecond } from '../support/report.js';
import { scratch } from '../support/scratch.js';
import {
  coreAt,
  firstReads,
  forWriters,
  largeStore,
  layered,
  startUpOf,
  wide,
} from '../support/workloads.js';
import { wrk } from '../support/wrk.js';

/** On a shared machine, a ratio can move by a fifth from one run to the next. */
const NOISE = 1.25;
const RATE = [perSecond, { atLeast: 1 / NOISE }];
const TIME = [ms, { atMost: NOISE }];
const MEMORY = [mebibytes, { atMost: NOISE }];

const released = lastRelease();
if (!released || !isInstalled('wrk', 'wrk')) process.exit(1);
let stores = 0;
const newStore = () => scratch(`${++stores}.db`);

/** Sets up this build and the release alike, and stops both afterwards. */
async function withBoth(setUp, measure) {
  const both = [await setUp(undefined), await setUp(released)];
  async function turns(label, kind, rounds, figureOf) {
    const [now, old] = both.map((side) => (round) => figureOf(side, round));
    const result = await takeTurns(rounds, { now, old });
    compare(label, result.now, result.old, ...kind);
  }
  await measure(turns, both);
  await Promise.all(both.map((side) => side.stop?.()));
}

const timed = (work) => (side, round) => time(() => work(side, round));

await withBoth(
  (main) => layered(newStore(), 1, { main, core: 0 }),
  async (turns) => {
    const read = (url, platform, token) => wrk(`${url}/api/${platform}/%5E1.0.0/output`, { token });
    await turns('cached reads', RATE, 5, ({ url, token }) => read(url, 'app0', token));
    await turns('cached reads in an environment', RATE, 5, ({ url, prodToken }) =>
      read(url, 'app0@prod', prodToken),
    );
  },
);

await withBoth(
  (main) => forWriters(newStore(), { main }),
  async (turns) => {
    const edit = ({ call }, round) => call('PUT', 'app1/1.0.0', { ...app(1), round });
    await turns('an edit of one document', TIME, 499, timed(edit));
    await turns('commits of 32 writers', RATE, 5, ({ commits }, round) => commits(round, 2));
  },
);

await withBoth(
  async (main) => {
    const server = await startStemma(newStore(), { main });
    await server.load([['base', settings(5000)], ['app', app(1)], ...apps(10_000)]);
    return { ...server, token: await server.readToken() };
  },
  async (turns) => {
    let edits = 0;
    const save = ({ call }, version) =>
      call('PUT', `base/${version}`, { ...settings(5000), edit: ++edits });
    await turns(
      'an edit that reaches 10,000',
      TIME,
      29,
      timed((server) => save(server, '1.0.0')),
    );
    const publish = (server, round) => save(server, `1.1.${round}`);
    await turns('a new version that reaches 10,000', TIME, 29, timed(publish));
    await turns('a change, until 5,000 watchers have it', TIME, 5, async (server) => {
      const watchers = await audience(server.url, server.token, 5000);
      const delay = await watchers.after(() => save(server, '1.2.0'));
      await watchers.leave();
      return delay;
    });
  },
);

await withBoth(
  (main) => wide(newStore(), { main }),
  async (turns, both) => {
    const edit = ({ call }, round) => call('PUT', 'core/1.0.0', coreAt(round + 1));
    await turns('an edit of the base of the wide store', TIME, 19, timed(edit));
    compare('  its peak memory', ...both.map((server) => server.peakResident()), ...MEMORY);
  },
);

await withBoth(
  (main) => largeStore(100_000, main),
  async (turns, both) => {
    await turns('start-up with 100,000 documents', TIME, 3, startUpOf);
    const [now, old] = [await firstReads(both[0], 30_000), await firstReads(both[1], 30_000)];
    compare('  first reads of them', now.rate, old.rate, ...RATE);
    compare('  peak memory', now.peak, old.peak, ...MEMORY);
  },
);

const random = seededRandom();
const versions = times(20_000, () => `${random(20)}.${random(30)}.${random(50)}`);
async function usingToolkitOf(main) {
  const { semver } = await import(new URL('../versions/index.js', pathToFileURL(main)));
  return () => semver.sort(versions.filter((text, n) => semver.satisfies(text, `>=${n % 9}.1`)));
}
const took = await race(15, {
  now: await usingToolkitOf(STEMMA),
  old: await usingToolkitOf(released),
});
compare('matching and sorting 20,000 versions', took.now, took.old, ...TIME);
