import fc from 'fast-check';
import { expect, it } from 'vitest';
import { StemmaError } from '../../src/core/errors.js';
import { differencesOf } from '../../src/core/insight/differences.js';
import { explain } from '../../src/core/insight/explain.js';
import { splitEnvironment } from '../../src/core/model/names.js';
import { maskOf } from '../../src/core/model/secrets.js';
import { EMPTY_SNAPSHOT, entryIn } from '../../src/core/model/snapshot.js';
import { deltaIn } from '../../src/core/planning/plan.js';
import { commitResult } from '../../src/core/results.js';
import { ALL_SEEING } from '../../src/core/visibility.js';
import { findWarnings } from '../../src/core/warnings/find-warnings.js';
import { measure } from '../../src/json/measure.js';
import { parsePointer, valueAt } from '../../src/json/pointer.js';
import { printJson } from '../../src/json/print.js';
import { runAtOnce } from '../../src/support/task.js';
import { apply, refusal, sealed } from '../support/core.js';
import { isTrueOf } from '../support/deltas.js';
import { modelResult, modelViews } from '../support/environments.js';
import { ModelRefusal, modelApply, modelOutputs } from '../support/model.js';
import { templatedHistories } from '../support/templated.js';

/** A refusal must be of a placeholder that the model cannot fill either, and for the same cause. */
function requireSameFault(state, { code, details }) {
  if (!code.endsWith('_placeholder') || details.id.includes('@') !== /@.*\//.test(details.id))
    return;
  const [id, environment] = splitEnvironment(details.id);
  const { faults, message } = refusal(() => modelOutputs(state, environment, undefined, [id]));
  if (message === 'no placeholder') expect(code).toBe('invalid_placeholder');
  // Where cycles cross, the model may come round by another.
  else if (code === 'circular_placeholder') expect(faults.join()).toContain(code);
  else expect(faults).toContain(`${code} ${details.path}`);
}

function requireWithinBounds(entry) {
  const { bytes, nesting } = measure(entry.output);
  expect(bytes).toBeLessThanOrEqual(entry.bytes + (entry.filling?.bytes ?? 0));
  expect(nesting).toBeLessThanOrEqual(Math.max(entry.nesting, entry.filling?.nesting ?? 0));
}

function requireTrueDifferences(planned) {
  for (const { path, from, to, ids } of runAtOnce(differencesOf(planned, ALL_SEEING)).differences) {
    for (const id of ids) {
      const [old, now] = [planned.before, planned.after].map((each) =>
        entryIn(each, ...splitEnvironment(id)),
      );
      const textAt = ({ output }) => printJson([valueAt(output, parsePointer(path)) ?? []]);
      if (old)
        expect([textAt(old), textAt(now)]).toEqual(
          [from, to].map((side) => printJson([side ?? []])),
        );
    }
  }
}

it('gives the outputs, refusals and changed ids of a model that fills every output from scratch', () => {
  const seen = {
    accepted: 0,
    revealed: 0,
    invalid_placeholder: 0,
    unresolved_placeholder: 0,
    circular_placeholder: 0,
    invalid_directive: 0,
  };
  fc.assert(
    fc.property(templatedHistories(20), (commits) => {
      let [snapshot, state] = [EMPTY_SNAPSHOT, new Map()];
      let views = modelViews(state);
      for (const changes of commits) {
        let [next, expected] = [];
        try {
          next = modelApply(state, changes);
          expected = modelViews(next);
        } catch (error) {
          if (!(error instanceof ModelRefusal)) throw error;
          const refused = refusal(() => apply(snapshot, changes.map(sealed)));
          expect(refused).toBeInstanceOf(StemmaError);
          requireSameFault(next, refused);
          if (refused.code in seen) seen[refused.code]++;
          if (state.size === 0) return;
          continue;
        }
        const planned = runAtOnce(findWarnings(apply(snapshot, changes.map(sealed))));
        const { changed, reached } = runAtOnce(commitResult(planned, {}, ALL_SEEING));
        const { differing, ...result } = modelResult(views, expected);
        expect({ changed, reached }).toEqual(result);
        for (const [name, { outputs, revealed }] of expected) {
          const environment = name || undefined;
          for (const [id, text] of outputs) {
            const [old, now] = [snapshot, planned.after].map((each) =>
              entryIn(each, id, environment),
            );
            expect(printJson(now.output), `${id} in "${name}"`).toBe(text);
            const opened = runAtOnce(
              now.buildWith((secret) => secret.sealed?.slice(secret.tag.length) ?? maskOf(secret)),
            );
            expect(printJson(opened)).toBe(revealed.get(id));
            if (revealed.get(id) !== text) seen.revealed++;
            requireWithinBounds(now);
            if (!old) continue;
            expect(isTrueOf(deltaIn(planned, id, environment), old.output, now.output)).toBe(true);
            if (differing.get(name).includes(id)) expect(now.stamp).not.toBe(old.stamp);
          }
        }
        requireTrueDifferences(planned);
        const entry = entryIn(planned.after, 'p4/1.0.0', 'prod-eu');
        for (const { path, value } of runAtOnce(explain({ id: entry.id, entry }, ALL_SEEING))
          .values)
          expect(value).toBe(valueAt(entry.output, parsePointer(path)));
        seen.accepted++;
        [snapshot, state, views] = [planned.after, next, expected];
      }
    }),
    { numRuns: Number(process.env.FUZZ_RUNS ?? 200) },
  );
  expect(seen.accepted).toBeGreaterThan(1000);
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(10);
});
