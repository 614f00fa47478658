import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { type KongVersion, kong, type VersionRange } from '../../../src/versions/index.js';

const RUNS = { numRuns: 300 };
const LAST_REVISION = '9223372036854775807';

const product = (...choices: string[][]) =>
  choices.reduce((heads, tails) => heads.flatMap((head) => tails.map((tail) => head + tail)));

/** Ascending. It holds each generated bound and its next version, so a witness for any gap. */
const universe = product(
  ['0', '1', '2'],
  ['.0', '.1', '.2'],
  ['.0', '.1', '.2'],
  ['', '.1', '.2', `.${LAST_REVISION}`],
  ['-0', '-0.0', '-0.0.0', '-a', '-a.0', ''],
).map(kong.parse);

const bounds = product(
  ['0', '1'],
  ['.0', '.1'],
  ['.0', '.1'],
  ['', '.0', '.1', `.${LAST_REVISION}`],
  ['', '', '-0', '-0.0', '-a', '+b'],
);
const version = fc.constantFrom(...bounds);
const wildcard = fc.constantFrom('0.x', '1.x.x', '0.1.x', '1.0.x', '0.0.0.x', '1.0.1.x');
const operator = fc.constantFrom('', '=', '==', '!', '!=', '<', '<=', '>', '>= ');
const condition = fc
  .tuple(operator, fc.oneof(version, version, version, wildcard))
  .map((parts) => parts.join(''));
const alternatives = fc.array(fc.array(condition, { minLength: 1, maxLength: 3 }), {
  minLength: 1,
  maxLength: 3,
});
const join = (lists: string[][]) => lists.map((list) => list.join(' ')).join(' || ');
const range = alternatives.map((lists) => kong.parseRange(join(lists)));

const members = (set: VersionRange<KongVersion>) => universe.filter((each) => set.contains(each));
const names = (versions: readonly KongVersion[]) => versions.join(' ');

describe('the order', () => {
  it('is total', () => {
    fc.assert(
      fc.property(version, version, version, (a, b, c) => {
        expect(kong.compare(a, a)).toBe(0);
        expect(kong.compare(a, b) + kong.compare(b, a)).toBe(0);
        const [first, second] = [kong.compare(a, b), kong.compare(b, c)];
        if (first * second >= 0) expect(kong.compare(a, c)).toBe(Math.sign(first + second));
      }),
      { numRuns: 2000 },
    );
  });

  it('sorts any shuffle the same way', () => {
    fc.assert(
      fc.property(fc.shuffledSubarray(universe, { minLength: universe.length }), (shuffled) => {
        expect(names(kong.sort(shuffled))).toBe(names(universe));
      }),
      { numRuns: 20 },
    );
  });
});

describe('ranges as sets', () => {
  it('hold what meets every condition of some alternative', () => {
    fc.assert(
      fc.property(alternatives, (lists) => {
        const sets = lists.map((list) => list.map((text) => kong.parseRange(text)));
        const met = universe.filter((each) =>
          sets.some((list) => list.every((set) => set.contains(each))),
        );
        expect(names(members(kong.parseRange(join(lists))))).toBe(names(met));
      }),
      RUNS,
    );
  });

  it('unite, intersect and compare member by member', () => {
    fc.assert(
      fc.property(range, range, (a, b) => {
        const inA = members(a);
        const both = inA.filter((each) => b.contains(each));
        const either = universe.filter((each) => a.contains(each) || b.contains(each));
        expect(names(members(a.union(b)))).toBe(names(either));
        expect(names(members(a.intersect(b)))).toBe(names(both));
        expect(a.isEmpty()).toBe(inA.length === 0);
        expect(a.intersects(b)).toBe(both.length > 0);
        expect(a.isSubsetOf(b)).toBe(both.length === inA.length);
      }),
      RUNS,
    );
  });

  it('are empty between two bounds only if no version lies there', () => {
    const sorted = kong.sort([...new Set(bounds)]);
    for (const [index, low] of sorted.entries()) {
      for (const high of sorted.slice(index, index + 6)) {
        const between = kong.parseRange(`>${low} <${high}`);
        expect(between.isEmpty(), `${low} ${high}`).toBe(members(between).length === 0);
      }
    }
  });

  it('obey the laws of a distributive lattice', () => {
    fc.assert(
      fc.property(range, range, range, (a, b, c) => {
        expect(a.union(b).equals(b.union(a))).toBe(true);
        expect(a.intersect(b).equals(b.intersect(a))).toBe(true);
        expect(a.union(a.intersect(b)).equals(a)).toBe(true);
        expect(a.intersect(b.union(c)).equals(a.intersect(b).union(a.intersect(c)))).toBe(true);
      }),
      RUNS,
    );
  });
});

describe('print then parse', () => {
  it('gives the same text for a version', () => {
    for (const text of bounds) expect(kong.parse(`v${text}`).toString()).toBe(text);
  });

  it('gives the same set for a range', () => {
    fc.assert(
      fc.property(range, range, (a, b) => {
        for (const set of [a, a.union(b), a.intersect(b)]) {
          const again = kong.parseRange(set.toString());
          expect(names(members(again))).toBe(names(members(set)));
          expect(again.equals(set)).toBe(true);
        }
      }),
      RUNS,
    );
  });
});
