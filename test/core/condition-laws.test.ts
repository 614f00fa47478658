import fc from 'fast-check';
import { expect, it } from 'vitest';
import { StemmaError } from '../../src/core/errors.js';
import { differencesOf } from '../../src/core/insight/differences.js';
import { explain } from '../../src/core/insight/explain.js';
import { EMPTY_SNAPSHOT, entryIn } from '../../src/core/model/snapshot.js';
import { spotsIn } from '../../src/core/placeholders/spots.js';
import { deltaIn } from '../../src/core/planning/plan.js';
import { commitResult } from '../../src/core/results.js';
import { ALL_SEEING } from '../../src/core/visibility.js';
import { findWarnings } from '../../src/core/warnings/find-warnings.js';
import { fromPlain } from '../../src/json/plain.js';
import { parsePointer, valueAt } from '../../src/json/pointer.js';
import { printJson } from '../../src/json/print.js';
import { entryFor } from '../../src/registry/views/for-reader.js';
import { runAtOnce } from '../../src/support/task.js';
import { apply, puts, refusal, sealed, snapshotOf } from '../support/core.js';
import { isTrueOf } from '../support/deltas.js';
import { modelResult, modelViews, overlaidEdits } from '../support/environments.js';
import { ModelRefusal, modelApply } from '../support/model.js';
import { cased, EVERY_READER, modelOutputsFor } from '../support/model-cases.js';
import { templatedHistories } from '../support/templated.js';

/** The model leaves out an absent key, and so can have it later than an output, in which it keeps its place. */
const unordered = (text) => JSON.parse(text);

function requireSameForAll(snapshot, state, environment, ids, seen) {
  for (const asker of EVERY_READER) {
    for (const [id, text] of modelOutputsFor(state, asker, environment, ids)) {
      const entry = entryIn(snapshot, id, environment);
      const own = entryFor({ snapshot, entry }, { platform: id.split('/')[0], ...asker });
      const output = printJson(own.output);
      if (output !== text)
        expect(unordered(output), `${id} ${JSON.stringify(asker)}`).toEqual(unordered(text));
      const masks = new Set(text.match(/\*\*\*p\d\.[km]/g));
      expect(new Set(own.secrets.map(({ platform, name }) => `***${platform}.${name}`))).toEqual(
        masks,
      );
      if (output !== printJson(entry.output)) seen.chosen++;
    }
  }
}

function requireTrueExplanation(snapshot, asker) {
  const entry = entryFor(
    { snapshot, entry: entryIn(snapshot, 'p4/1.0.0', 'prod-eu') },
    { platform: 'p4', ...asker },
  );
  const { values, conditions = [] } = runAtOnce(explain({ id: entry.id, entry }, ALL_SEEING));
  const textAt = (path) => printJson([valueAt(entry.output, parsePointer(path)) ?? []]);
  for (const { path, value } of values) expect(printJson([value ?? []])).toBe(textAt(path));
  for (const { path, cases, else: fallback, case: winner } of conditions) {
    const shown = printJson([(cases[winner] ?? fallback)?.value ?? []]);
    if (!shown.includes('"@when"')) expect(shown).toBe(textAt(path));
  }
}

/** Where a history has these texts outside lists, it gets cases that fall back on whatever is inherited. */
function withOpenCases(value) {
  if (value === 'a' || value === 'b')
    return fromPlain({ '@when': [{ if: { reader: value }, then: value }] });
  if (!(value instanceof Map)) return value;
  return new Map(
    [...value].map(([key, member]) => [key, key[0] === '@' ? member : withOpenCases(member)]),
  );
}

const tangled = overlaidEdits(20).map(([start, ...rest]) =>
  [[{ op: 'settings', expressions: true }, ...start], ...rest].map((changes) =>
    changes.map((change) => ({ ...change, content: withOpenCases(change.content) })),
  ),
);

/** @param onAccepted Is given each new snapshot, the model's state and the number of the commit. */
function requireAsModel(commits, seen, onAccepted = () => {}) {
  let [snapshot, state] = [EMPTY_SNAPSHOT, new Map()];
  let views = modelViews(state);
  for (const [n, changes] of commits.entries()) {
    let [next, expected] = [];
    try {
      next = modelApply(state, changes);
      expected = modelViews(next);
    } catch (error) {
      if (!(error instanceof ModelRefusal)) throw error;
      const refused = refusal(() => apply(snapshot, changes.map(sealed)));
      expect(refused).toBeInstanceOf(StemmaError);
      if (refused.code in seen) seen[refused.code]++;
      if (state.size === 0) return;
      continue;
    }
    const planned = runAtOnce(findWarnings(apply(snapshot, changes.map(sealed))));
    const { changed, reached } = runAtOnce(commitResult(planned, { dryRun: true }, ALL_SEEING));
    const { differing, ...result } = modelResult(views, expected);
    expect({ changed, reached }).toEqual(result);
    for (const [name, { outputs }] of expected) {
      const environment = name || undefined;
      for (const id of outputs.keys()) {
        const [old, now] = [snapshot, planned.after].map((each) => entryIn(each, id, environment));
        if (!old || (environment && !snapshot.environments.has(environment))) continue;
        const sides = [old, now].map((each) => runAtOnce(each.withCases()));
        expect(isTrueOf(deltaIn(planned, id, environment), ...sides)).toBe(true);
        if (differing.get(name).includes(id)) expect(now.stamp).not.toBe(old.stamp);
      }
    }
    for (const { from, to } of runAtOnce(differencesOf(planned, ALL_SEEING)).differences)
      for (const side of [from, to]) expect(runAtOnce(spotsIn(side))).toBeUndefined();
    onAccepted(planned.after, next, n);
    seen.accepted++;
    [snapshot, state, views] = [planned.after, next, expected];
  }
}

const runs = (usual) => ({ numRuns: Number(process.env.FUZZ_RUNS ?? usual), endOnFailure: true });

it('gives the outputs, refusals and changed ids of a model that tries every reader', () => {
  const seen = { accepted: 0, chosen: 0, unresolved_placeholder: 0, invalid_directive: 0 };
  function compare(snapshot, state, n) {
    requireSameForAll(
      snapshot,
      state,
      n % 3 ? 'prod-eu' : undefined,
      [`p${3 + (n % 3)}/1.0.0`],
      seen,
    );
    requireTrueExplanation(snapshot, EVERY_READER[(n * 7) % EVERY_READER.length]);
  }
  fc.assert(
    fc.property(templatedHistories(20, cased), (commits) => requireAsModel(commits, seen, compare)),
    runs(80),
  );
  expect(seen.accepted).toBeGreaterThan(400);
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(10);
});

it('passes changes down through cases that fall back on other parents, parts and overlays', () => {
  const seen = { accepted: 0, invalid_condition: 0 };
  fc.assert(
    fc.property(tangled, (commits) => requireAsModel(commits, seen)),
    runs(400),
  );
  expect(seen.accepted).toBeGreaterThan(1000);
  expect(seen.invalid_condition).toBeGreaterThan(10);
});

it('sees no change where a later parent gives up the "@else" that an earlier one has as well', () => {
  const cases = { '@when': [{ if: { reader: 'a' }, then: 1 }] };
  const documents = {
    'a/1.0.0': { n: 5 },
    'b/1.0.0': { n: { ...cases, '@else': 5 } },
    'heir/1.0.0': { '@extends': ['a', 'b'] },
  };
  const closed = snapshotOf(documents, { expressions: true });
  const opened = apply(closed, puts({ 'b/1.0.0': { n: cases } }));
  expect([opened.changed, apply(opened.after, puts(documents)).changed]).toEqual([
    ['b/1.0.0'],
    ['b/1.0.0'],
  ]);
  expect(opened.deltas.get('heir/1.0.0', 'merged')).toBeUndefined();
});
