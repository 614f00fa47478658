// The invariants at the top of src/json/layered.ts.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { findDelta } from '../../src/json/delta.js';
import { equal } from '../../src/json/equal.js';
import { layered, MAX_LAYERS, MAX_SKIPPED } from '../../src/json/layered.js';
import { measure } from '../../src/json/measure.js';
import { printJson } from '../../src/json/print.js';
import { runAtOnce } from '../../src/support/task.js';
import { isTrueOf } from '../support/deltas.js';
import { objects } from '../support/edits.js';

const KEYS = [...'abcdef'];
const key = fc.constantFrom(...KEYS);
const step = fc.tuple(
  fc.array(key, { maxLength: 2 }),
  fc.array(fc.tuple(key, fc.constantFrom(null, 'é"', 'x')), { maxLength: 3 }),
);

it('is what deleting from and setting in a copy would give, however many layers there are', () => {
  fc.assert(
    fc.property(fc.array(step, { minLength: 70, maxLength: 70 }), (steps) => {
      const stages = [[new Map(), new Map()]];
      for (const [dropped, top] of steps) {
        const [view, plain] = stages.at(-1);
        const copy = new Map(plain);
        for (const each of dropped) copy.delete(each);
        for (const member of top) copy.set(...member);
        stages.push([runAtOnce(layered(view, new Map(top), dropped)), copy]);
      }
      // Only now, so that a later layer would have had the chance to harm an earlier one.
      const seen = (object) => [
        [...object],
        object.size,
        KEYS.map((each) => object.get(each)),
        printJson(object),
      ];
      expect(stages.map(([view]) => seen(view))).toEqual(stages.map(([, copy]) => seen(copy)));
      expect(Math.max(...stages.map(([view]) => view.layers ?? 0))).toBeLessThanOrEqual(MAX_LAYERS);
    }),
    { numRuns: 40 },
  );
});

it('is the same where a layer drops or overrides too many keys to skip them as it is read', () => {
  const range = fc.tuple(fc.nat(4 * MAX_SKIPPED), fc.nat(3 * MAX_SKIPPED));
  const keysIn = ([from, length]) => Array.from({ length }, (_, n) => `k${from + length - n}`);
  fc.assert(
    fc.property(fc.array(fc.tuple(range, range), { minLength: 5, maxLength: 5 }), (steps) => {
      let view = new Map();
      const copy = new Map();
      for (const [index, [gone, set]] of steps.entries()) {
        const top = new Map(keysIn(set).map((each) => [each, `v${index}`]));
        view = runAtOnce(layered(view, top, keysIn(gone)));
        for (const each of keysIn(gone)) copy.delete(each);
        for (const member of top) copy.set(...member);
        expect([view.size, [...view].join(), printJson(view)]).toEqual([
          copy.size,
          [...copy].join(),
          printJson(copy),
        ]);
      }
    }),
    { numRuns: 30 },
  );
});

it('has a true delta from another object exactly if they differ, however many keys do', () => {
  const wide = fc.dictionary(
    fc.nat(60).map((n) => `k${n}`),
    fc.boolean(),
    { size: 'max', maxKeys: 60 },
  );
  const object = fc.oneof(
    objects(2),
    wide.map((record) => new Map(Object.entries(record))),
  );
  fc.assert(
    fc.property(object, object, (before, after) => {
      const delta = runAtOnce(findDelta(before, after));
      expect([delta === undefined, isTrueOf(delta, before, after)]).toEqual([
        equal(before, after),
        true,
      ]);
    }),
    { numRuns: 500 },
  );
});

it('prints and measures a long text as JSON.stringify does, wherever a piece ends', () => {
  for (const padding of [0, 1]) {
    const text = 'x'.repeat(padding) + '😀"'.repeat(100_000) + '😀'.repeat(100_000);
    expect(printJson([text]) === JSON.stringify([text])).toBe(true);
    expect(measure([text]).bytes).toBe(Buffer.byteLength(JSON.stringify([text])));
  }
});
