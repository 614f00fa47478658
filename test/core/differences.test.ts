import fc from 'fast-check';
import semver from 'semver';
import { expect, it } from 'vitest';
import { wholeChangeOf } from '../../src/core/insight/whole-change.js';
import { EMPTY_SNAPSHOT } from '../../src/core/model/snapshot.js';
import { ALL_SEEING } from '../../src/core/visibility.js';
import { parseJson } from '../../src/json/parse-json.js';
import { printJson } from '../../src/json/print.js';
import { isObject } from '../../src/json/value.js';
import { runAtOnce } from '../../src/support/task.js';
import { apply, puts, snapshotOf } from '../support/core.js';
import {
  modelResult,
  modelViews,
  overlaidEdits,
  overlaidHistories,
} from '../support/environments.js';
import { ModelRefusal, modelApply, modelSelect } from '../support/model.js';
import { plainDiff } from '../support/plain-diff.js';

const wholeOf = (planned) => runAtOnce(wholeChangeOf(planned, ALL_SEEING));
/** Any value but an object is compared as it is printed, so 2 is not 2.0. */
function plain(value) {
  if (!isObject(value)) return value === undefined ? undefined : printJson(value);
  return Object.fromEntries(
    Array.from(value, ([key, member]) => [key, plain(member)]).sort(([a], [b]) => (a < b ? -1 : 1)),
  );
}
const textOf = ([path, from, to]) => JSON.stringify({ path, from, to });

/** What an app of that version gets. */
function outputIn({ state, views }, shown, mayFallBack) {
  const [, platform, environment = '', version] = /^(\w+)(?:@([\w-]+))?\/(.*)$/.exec(shown);
  if (!views.has(environment)) return {};
  const { outputs } = views.get(environment);
  let id = `${platform}/${version}`;
  try {
    if (!state.get(id))
      id = mayFallBack && modelSelect(state, `${platform}/<=${semver.parse(version).version}`);
  } catch {
    return {};
  }
  return id ? plain(parseJson(outputs.get(id))) : {};
}

it.each([
  ['versions that come and go', overlaidHistories(20)],
  ['small edits', overlaidEdits(20)],
])('through %s, the differences are those of a plain diff of every output', (_, histories) => {
  const seen = { shared: 0, inEnvironment: 0 };
  fc.assert(
    fc.property(histories, (commits) => {
      let snapshot = EMPTY_SNAPSHOT;
      let before = { state: new Map(), views: modelViews(new Map()) };
      for (const changes of commits) {
        const after = {};
        try {
          after.state = modelApply(before.state, changes);
          after.views = modelViews(after.state);
        } catch (error) {
          if (!(error instanceof ModelRefusal)) throw error;
          if (before.state.size === 0) return;
          continue;
        }
        const expected = {};
        for (const id of modelResult(before.views, after.views).changed)
          for (const change of plainDiff(outputIn(before, id, true), outputIn(after, id, false)))
            expected[textOf(change)] = [...(expected[textOf(change)] ?? []), id];

        const planned = apply(snapshot, changes);
        const { differences } = wholeOf(planned);
        const found = {};
        for (const { path, from, to, ids, count } of differences) {
          const text = textOf([path, plain(from), plain(to)]);
          expect(ids).toHaveLength(Math.min(count, 20));
          // Values that differ only in the order of their keys are one to the model.
          found[text] = (found[text] ?? 0) + count;
          expect(expected[text]).toEqual(expect.arrayContaining(ids));
        }
        expect(found).toEqual(
          Object.fromEntries(Object.entries(expected).map(([text, ids]) => [text, ids.length])),
        );
        const counts = differences.map(({ count }) => count);
        expect(counts).toEqual(counts.toSorted((a, b) => a - b));

        if (counts.at(-1) > 1) seen.shared++;
        if (differences.some(({ ids }) => ids.some((id) => id.includes('@')))) seen.inEnvironment++;
        [snapshot, before] = [planned.after, after];
      }
    }),
    { numRuns: Number(process.env.FUZZ_RUNS ?? 80) },
  );
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(40);
});

const list = (length) => Array.from({ length }, (_, n) => n);
const object = (length) => Object.fromEntries(list(length).map((n) => [`k${n}`, 'v']));

it.each([
  [[1], [], true],
  [[], [1], false],
  [list(10), list(5), true],
  [list(10), list(6), false],
  [list(9), list(1), false],
  [list(10), list(20), true],
  [list(10), list(19), false],
  [object(10), object(5), true],
  [object(10), object(6), false],
  [object(10), object(20), true],
  [object(9), object(30), false],
  [object(10), undefined, true],
  [8000, 80, true],
  [8000, 81, false],
  [0.07, 7, true],
  [-1, -100, true],
  [5, 0, true],
  [0, 5000, false],
])('from %j to %j, drastic is %s, also for an heir alone', (from, to, isDrastic) => {
  const snapshot = snapshotOf({
    'base/1.0.0': { a: { v: from } },
    'app/1.0.0': { '@extends': 'base' },
  });
  const planned = apply(snapshot, puts({ 'base/1.0.0': { a: { v: to } } }));
  const heirOnly = { ...ALL_SEEING, seesAll: false, canRead: (name) => name === 'app' };
  for (const viewer of [ALL_SEEING, heirOnly])
    expect(runAtOnce(wholeChangeOf(planned, viewer)).notices).toMatchObject(
      isDrastic ? [{ code: 'drastic_change', path: '/a/v' }] : [],
    );
});
