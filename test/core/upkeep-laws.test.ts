import fc from 'fast-check';
import { expect, it } from 'vitest';
import { StemmaError } from '../../src/core/errors.js';
import { saving } from '../../src/core/model/changes.js';
import { EMPTY_SNAPSHOT } from '../../src/core/model/snapshot.js';
import { ALL_WRITING } from '../../src/core/upkeep/documents.js';
import { findingsIn } from '../../src/core/upkeep/findings.js';
import { fixOverrides } from '../../src/core/upkeep/fix.js';
import { unpacked } from '../../src/json/packed.js';
import { formatPointer } from '../../src/json/pointer.js';
import { runAtOnce } from '../../src/support/task.js';
import { apply, sealed } from '../support/core.js';
import { edited } from '../support/edits.js';
import { modelViews, overlaidEdits } from '../support/environments.js';
import { ModelRefusal, modelApply } from '../support/model.js';
import { cased, EVERY_READER, modelOutputsFor } from '../support/model-cases.js';
import { templatedHistories } from '../support/templated.js';

/** The store at the end of a history, with the commits that it refuses left out. */
function lastOf(commits) {
  let [snapshot, state] = [EMPTY_SNAPSHOT, new Map()];
  for (const changes of commits) {
    try {
      snapshot = apply(snapshot, changes.map(sealed)).after;
      state = modelApply(state, changes);
    } catch (error) {
      if (!(error instanceof StemmaError)) throw error;
      if (state.size === 0) break;
    }
  }
  return { snapshot, state };
}

/** Every output in every environment, with its cases and the values of its secrets. */
const outputsOf = (state) =>
  JSON.stringify(
    Array.from(modelViews(state), ([name, { outputs, revealed }]) => [
      name,
      [...outputs],
      [...revealed],
    ]),
  );

function* plainLeavesOf(object, path = []) {
  for (const [key, value] of object) {
    if (key[0] === '@') continue;
    const isGroup = value instanceof Map && !value.has('@when');
    if (isGroup) yield* plainLeavesOf(value, [...path, key]);
    else if (!(value instanceof Map) && !Array.isArray(value)) yield [...path, key];
  }
}

/** By trying each key: the scalars without which the model gives the same. */
function redundantByModel(state) {
  const same = outputsOf(state);
  const found = [];
  for (const [id, content] of state) {
    for (const path of content instanceof Map && id !== 'secrets' ? plainLeavesOf(content) : []) {
      try {
        const trimmed = new Map([...state, [id, edited(content, [path, undefined])]]);
        if (outputsOf(trimmed) === same) found.push(`${id} ${formatPointer(path)}`);
      } catch (error) {
        if (!(error instanceof ModelRefusal)) throw error;
      }
    }
  }
  return found;
}

const redundantIn = (snapshot) =>
  runAtOnce(findingsIn(snapshot, ALL_WRITING))
    .filter(({ code }) => code === 'redundant_override')
    .map(({ id, path }) => `${id} ${path}`);

it.for([
  { name: 'parts, spreads and overlays', histories: overlaidEdits(12), runs: 150 },
  { name: 'placeholders and secrets', histories: templatedHistories(15), runs: 100 },
  { name: 'conditions', histories: templatedHistories(15, cased), runs: 200, askers: EVERY_READER },
])(
  'fixes a store with $name so that no output changes, and nothing is left to fix',
  ({ histories, runs, askers = [] }) => {
    let removed = 0;
    fc.assert(
      fc.property(histories, (commits) => {
        const { snapshot, state } = lastOf(commits);
        if (state.size === 0) return;
        const found = redundantIn(snapshot);
        expect(found).toEqual(expect.arrayContaining(redundantByModel(state)));

        const { documents } = runAtOnce(fixOverrides(snapshot, ALL_WRITING));
        expect(documents.size > 0).toBe(found.length > 0);
        const changes = Array.from(documents, ([id, content]) => saving(id, unpacked(content)));
        const fixed = modelApply(state, changes);
        expect(outputsOf(fixed)).toBe(outputsOf(state));
        for (const asker of changes.length > 0 ? askers : []) {
          const [was, is] = [state, fixed].map((each) =>
            Array.from(modelOutputsFor(each, asker, 'prod-eu').values(), (text) =>
              JSON.parse(text),
            ),
          );
          expect(is).toEqual(was);
        }
        const { after } = apply(snapshot, changes);
        expect([
          redundantIn(after),
          runAtOnce(fixOverrides(after, ALL_WRITING)).documents.size,
        ]).toEqual([[], 0]);
        removed += found.length;
      }),
      { numRuns: Number(process.env.FUZZ_RUNS ?? runs), endOnFailure: true },
    );
    expect(removed).toBeGreaterThan(20);
  },
);
