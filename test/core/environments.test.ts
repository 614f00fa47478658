import fc from 'fast-check';
import { expect, it } from 'vitest';
import { StemmaError } from '../../src/core/errors.js';
import { EMPTY_SNAPSHOT, entryIn, overlaidEntry } from '../../src/core/model/snapshot.js';
import { deltaIn } from '../../src/core/planning/plan.js';
import { commitResult } from '../../src/core/results.js';
import { ALL_SEEING } from '../../src/core/visibility.js';
import { printJson } from '../../src/json/print.js';
import { runAtOnce } from '../../src/support/task.js';
import { apply } from '../support/core.js';
import { isTrueOf } from '../support/deltas.js';
import {
  modelResult,
  modelViews,
  overlaidEdits,
  overlaidHistories,
} from '../support/environments.js';
import { ModelRefusal, modelApply } from '../support/model.js';

function viewsOf(snapshot) {
  const ids = [...snapshot.entries.keys()];
  const textsIn = (name, build) =>
    new Map(
      ids.map((id) => [id, printJson(runAtOnce(build(entryIn(snapshot, id, name || undefined))))]),
    );
  return new Map(
    ['', ...snapshot.environments.keys()].map((name) => [
      name,
      {
        outputs: textsIn(name, (entry) => entry.build()),
        revealed: textsIn(name, (entry) => entry.buildWith(({ sealed }) => sealed)),
        overlaid: new Set(ids.filter((id) => overlaidEntry(snapshot, id, name))),
      },
    ]),
  );
}

it.each([
  ['versions that come and go', overlaidHistories(25)],
  ['small edits', overlaidEdits(20)],
])('through %s, every environment equals resolving it from scratch', (_, histories) => {
  const seen = { refused: 0, overlaid: 0, masked: 0 };
  fc.assert(
    fc.property(histories, (commits) => {
      let [snapshot, state] = [EMPTY_SNAPSHOT, new Map()];
      let views = modelViews(state);
      for (const changes of commits) {
        let [next, expected] = [];
        try {
          next = modelApply(state, changes);
          expected = modelViews(next);
        } catch (error) {
          if (!(error instanceof ModelRefusal)) throw error;
          expect(() => apply(snapshot, changes)).toThrow(StemmaError);
          seen.refused++;
          if (state.size === 0) return;
          continue;
        }
        const planned = apply(snapshot, changes);
        const { changed, reached } = runAtOnce(
          commitResult({ ...planned, warnings: [] }, {}, ALL_SEEING),
        );
        const { differing, ...result } = modelResult(views, expected);
        expect({ changed, reached }).toEqual(result);
        expect(viewsOf(planned.after)).toEqual(expected);
        for (const name of snapshot.environments.keys()) {
          for (const id of snapshot.entries.keys()) {
            const [old, now] = [snapshot, planned.after].map((each) => entryIn(each, id, name));
            expect(isTrueOf(deltaIn(planned, id, name), old.output, now?.output)).toBe(true);
            if (differing.get(name).includes(id)) expect(now?.stamp).not.toBe(old.stamp);
            else if (changed.includes(id)) seen.masked++;
          }
        }
        if (changed.some((id) => id.includes('@'))) seen.overlaid++;
        [snapshot, state, views] = [planned.after, next, expected];
      }
    }),
    { numRuns: Number(process.env.FUZZ_RUNS ?? 150) },
  );
  expect(Math.min(seen.refused, seen.overlaid)).toBeGreaterThan(150);
  expect(seen.masked).toBeGreaterThan(5);
});
