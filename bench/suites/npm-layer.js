// Each function of stemma/versions/npm beside node-semver's, strings in.
import assert from 'node:assert/strict';
import theirs from 'semver';
import ours from '../../dist/versions/npm/index.js';
import { race, seededRandom, times } from '../support/measure.js';
import { ms, report } from '../support/report.js';

const random = seededRandom();
const release = () => `${random(20)}.${random(30)}.${random(50)}`;
const version = () =>
  random(7) === 0 ? `${release()}-${['alpha', 'rc'][random(2)]}.${random(12)}` : release();
const range = () =>
  [
    `^${release()}`,
    `~${release()}`,
    `>=${random(9)}.1.0 <${10 + random(9)}.0.0`,
    `^${release()} || ^${release()}`,
  ][random(4)];

const versions = times(5000, version);
const [ranges, newRanges] = [times(200, range), times(5000, range)];
const other = (n) => versions[(n * 7) % versions.length];
const known = (n) => ranges[n % ranges.length];
const listed = versions.slice(0, 50);
const parsed = new Map(
  [ours, theirs].map((library) => [library, versions.map((text) => library.parse(text))]),
);

const alone = (text) => [text];
const paired = (text, n) => [text, other(n)];
const within = (text, n) => [text, known(n)];
const among = (_, n) => [[...listed], known(n)];
const some = (names, inputs, count) => names.split(' ').map((name) => [name, inputs, count]);

const WORK = [
  ...some('parse valid clean major prerelease', alone),
  ['valid, of what is not', (text) => [text.slice(0, 3)]],
  ['valid, loose', (text) => [`=${text.replace('-', '')}`, true]],
  ['coerce', (text) => [`node v${text.slice(0, 4)} lts`]],
  ['inc', (text, n) => [text, ['minor', 'prerelease', 'premajor'][n % 3], 'rc']],
  ['truncate', (text) => [text, 'minor']],
  ...some('compare compareBuild gt eq diff', paired),
  [
    'compare, parsed',
    (_, n, library) => [parsed.get(library)[n], parsed.get(library)[(n * 7) % 5000]],
  ],
  ...some('sort rsort', () => [[...versions]], 1),
  ...some('satisfies gtr ltr', within),
  ['satisfies, loose', (text, n) => [text, known(n), true]],
  ['satisfies, each range new', (text, n) => [text, newRanges[n]]],
  ...some('validRange minVersion toComparators', (_, n) => [known(n)]),
  ['validRange, each new', (_, n) => [newRanges[n]]],
  ...some('intersects subset', (_, n) => [known(n), known(n * 7 + 1)]),
  ...some('maxSatisfying minSatisfying simplifyRange', among, 200),
  ['SemVer', alone],
  ['Range', (_, n) => [known(n)]],
];

for (const [label, inputs, count = versions.length] of WORK) {
  const [name] = label.split(',');
  const run = (library) => {
    const call = /^[A-Z]/.test(name) ? (text) => new library[name](text) : library[name];
    return times(count, (n) => call(...inputs(versions[n], n, library)));
  };
  // These three are exact here, and so differ now and then.
  if (!['gtr', 'ltr', 'subset'].includes(name))
    assert.equal(String(run(ours)), String(run(theirs)), label);
  const result = await race(11, { ours: () => run(ours), theirs: () => run(theirs) });
  report(`${label}: against node-semver`, result.theirs / result.ours, {
    atLeast: 1,
    note: ms(result.ours),
  });
}
