import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { StemmaError } from '../../src/core/errors.js';
import { EMPTY_SNAPSHOT } from '../../src/core/model/snapshot.js';
import { printJson } from '../../src/json/print.js';
import { apply, outputText, puts, refusal, snapshotOf } from '../support/core.js';
import { histories } from '../support/generate.js';
import { ModelRefusal, modelApply, modelOutputs } from '../support/model.js';

const outputsOf = (snapshot) => new Map(snapshot.entries.map(({ output }) => printJson(output)));

describe('a commit', () => {
  const snapshot = snapshotOf({
    'core/1.0.0': { a: 1, b: 1 },
    'ranged/1.0.0': { '@extends': 'core/^1.0.0' },
    'pinned/1.0.0': { '@extends': 'core/1.0.0' },
    'masked/1.0.0': { '@extends': 'core', a: 0 },
    'leaf/1.0.0': { '@extends': 'masked' },
  });

  it.each([
    [
      'an edit stops where it is overridden',
      { 'core/1.0.0': { a: 2, b: 1 } },
      ['core/1.0.0', 'pinned/1.0.0', 'ranged/1.0.0'],
    ],
    [
      'a new version moves ranges only',
      { 'core/1.1.0': { a: 2, b: 1 } },
      ['core/1.1.0', 'ranged/1.0.0'],
    ],
    ['an unpublished version moves nothing', { 'core/1.1.0': null }, ['core/1.1.0']],
    [
      'a change of spelling is a change',
      { 'masked/1.0.0': '{"@extends":"core","a":0.0}' },
      ['leaf/1.0.0', 'masked/1.0.0'],
    ],
    ['another way to the same output is none', { 'masked/1.0.0': { a: 0, b: 1 } }, []],
  ])('%s', (_, documents, changed) => {
    expect(apply(snapshot, puts(documents)).changed).toEqual(changed);
  });

  it("is refused for a cycle that it makes only by moving another's range", () => {
    const error = refusal(() => apply(snapshot, puts({ 'core/1.1.0': { '@extends': 'ranged' } })));
    expect(error.code).toBe('circular_dependency');
  });

  it('may delete a version that ranges can do without, but not one that is needed', () => {
    const two = apply(snapshot, puts({ 'core/1.1.0': { a: 2 } })).after;
    const remove = (version) => apply(two, [{ op: 'delete', platform: 'core', version }]);
    expect(outputText(remove('1.1.0').after, 'ranged')).toBe('{"a":1,"b":1}');
    expect(refusal(() => remove('1.0.0')).details).toEqual({ dependents: ['pinned/1.0.0'] });
    expect(refusal(() => remove(undefined)).details.dependents).toHaveLength(3);
  });

  it('may replace a platform by its twin in letter case, but not add one', () => {
    const twin = puts({ 'Leaf/1.0.0': {} });
    expect(refusal(() => apply(snapshot, twin)).message).toContain('by letter case alone');
    const replaced = apply(snapshot, [...twin, { op: 'delete', platform: 'leaf' }]);
    expect(replaced.changed).toEqual(['Leaf/1.0.0', 'leaf/1.0.0']);
  });
});

it('after any commits, the incremental state equals resolving everything from scratch', () => {
  const seen = { refused: 0, cascaded: 0 };
  fc.assert(
    fc.property(histories(30), (commits) => {
      let [snapshot, state, outputs] = [EMPTY_SNAPSHOT, new Map(), new Map()];
      for (const changes of commits) {
        let [nextState, expected] = [];
        try {
          nextState = modelApply(state, changes);
          expected = modelOutputs(nextState);
        } catch (error) {
          if (!(error instanceof ModelRefusal)) throw error;
          expect(() => apply(snapshot, changes)).toThrow(StemmaError);
          seen.refused++;
          continue;
        }
        const { after, changed } = apply(snapshot, changes);
        const ids = new Set([...outputs.keys(), ...expected.keys()]);
        expect(outputsOf(after)).toEqual(expected);
        expect(changed).toEqual(
          [...ids].filter((id) => outputs.get(id) !== expected.get(id)).sort(),
        );
        expect(outputsOf(snapshot)).toEqual(outputs);
        if (changed.length > changes.length) seen.cascaded++;
        [snapshot, state, outputs] = [after, nextState, expected];
      }
    }),
    { numRuns: 250 },
  );
  expect(Math.min(seen.refused, seen.cascaded)).toBeGreaterThan(300);
});

it('a long chain of overrides and unsets equals resolving it from scratch', () => {
  const key = fc.constantFrom('a', 'b', 'c', 'd', 'e', 'f');
  const link = fc.tuple(fc.array(key, { maxLength: 2 }), key, key);
  fc.assert(
    fc.property(fc.array(link, { minLength: 70, maxLength: 70 }), (links) => {
      const changes = puts(
        Object.fromEntries(
          links.map(([unset, own, inner], n) => [
            `p/1.0.${n}`,
            {
              '@extends': n > 0 ? `p/1.0.${n - 1}` : [],
              '@unset': unset,
              [own]: n,
              o: { [inner]: n },
            },
          ]),
        ),
      );
      const expected = modelOutputs(modelApply(new Map(), changes));
      expect(outputsOf(apply(EMPTY_SNAPSHOT, changes).after)).toEqual(expected);
    }),
    { numRuns: 20 },
  );
});
