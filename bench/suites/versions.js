// The version toolkit beside node-semver and compare-versions, strings in.
import assert from 'node:assert/strict';
import * as compareVersions from 'compare-versions';
import nodeSemver from 'semver';
import { kong, maven, perl, semver } from '../../dist/versions/index.js';
import { race, seededRandom, times } from '../support/measure.js';
import { ms, report } from '../support/report.js';

const random = seededRandom();
const release = () => `${random(20)}.${random(30)}.${random(50)}`;
const version = () =>
  random(7) === 0 ? `${release()}-${['alpha', 'beta', 'rc'][random(3)]}.${random(12)}` : release();
const range = () =>
  [
    `^${release()}`,
    `~${release()}`,
    `>=${release()} <${release()}`,
    `^${release()} || ^${release()}`,
  ][random(4)];

const versions = times(20_000, version);
const distinctRanges = times(20_000, range);
// Both libraries cache parsed ranges, and 200 fit either cache.
const ranges = distinctRanges.slice(0, 200);
const releases = versions.slice(0, 200);

const satisfiesEach = (pool) => (library) =>
  versions.map((text, n) => library.satisfies(text, pool[n % pool.length]));

const WORK = [
  {
    label: 'parse',
    atLeast: 2,
    run: (library) => versions.map((text) => library.parse(text).patch),
  },
  { label: 'satisfies, 200 ranges', atLeast: 3, run: satisfiesEach(ranges), peer: compareVersions },
  { label: 'satisfies, each range new', run: satisfiesEach(distinctRanges), peer: compareVersions },
  {
    label: 'maxSatisfying of 200',
    atLeast: 2,
    run: (library) => ranges.map((text) => library.maxSatisfying(releases, text)),
  },
  {
    label: 'sort 20,000',
    atLeast: 10,
    run: (library) => library.sort([...versions]),
    peer: { sort: (list) => list.sort(compareVersions.compareVersions) },
  },
];

for (const { label, atLeast, run, peer } of WORK) {
  assert.deepEqual(run(semver), run(nodeSemver));
  const result = await race(15, {
    ours: () => run(semver),
    node: () => run(nodeSemver),
    ...(peer && { peer: () => run(peer) }),
  });
  const beside = peer ? `; ${(result.peer / result.ours).toFixed(1)}x compare-versions` : '';
  report(`${label}: against node-semver`, result.node / result.ours, {
    atLeast,
    note: ms(result.ours) + beside,
  });
}

const LONG_INPUTS = [
  ['a SemVer version', (n) => `1.0.0-${'a.1.'.repeat(n)}z`, semver.parse],
  ['an npm range', (n) => times(n, (k) => `~${k}.1.0`).join(' || '), semver.parseRange],
  ['a Kong range', (n) => times(n, (k) => `!=${k}.1.0.2`).join(' '), kong.parseRange],
  ['a CPAN range', (n) => times(n, (k) => `!= ${k}.5`).join(', '), perl.parseRange],
  ['a Maven range', (n) => times(n, (k) => `[${k}.1,${k}.2)`).join(','), maven.parseRange],
];

for (const [label, make, parse] of LONG_INPUTS) {
  const [short, long] = [make(2000), make(20_000)];
  const result = await race(9, { short: () => parse(short), long: () => parse(long) });
  report(`parsing ${label} ten times as long`, result.long / result.short, {
    note: ms(result.long),
  });
}
