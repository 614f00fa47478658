import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { type SemVer, semver, type VersionRange } from '../../src/versions/index.js';
import { range, rangeOptions, rangeText, universe } from './arbitraries.js';

const RUNS = { numRuns: 500 };

const members = (set: VersionRange<SemVer>) => universe.filter((version) => set.contains(version));
const names = (versions: Iterable<SemVer>) => [...versions].join(' ');
const reread = (set: VersionRange<SemVer>) =>
  semver.parseRange(set.toString(), { includePrerelease: set.includePrerelease });

describe('ranges as sets, in either mode and mixed', () => {
  it('unite and intersect member by member', () => {
    fc.assert(
      fc.property(range, range, (a, b) => {
        const either = universe.filter((version) => a.contains(version) || b.contains(version));
        const both = members(a).filter((version) => b.contains(version));
        expect(names(members(a.union(b)))).toBe(names(either));
        expect(names(members(a.intersect(b)))).toBe(names(both));
      }),
      RUNS,
    );
  });

  it('decide emptiness, overlap and subset exactly', () => {
    fc.assert(
      fc.property(range, range, (a, b) => {
        const inB = members(a).map((version) => b.contains(version));
        expect(a.isEmpty()).toBe(inB.length === 0);
        expect(a.intersects(b)).toBe(inB.includes(true));
        expect(a.isSubsetOf(b)).toBe(!inB.includes(false));
      }),
      RUNS,
    );
  });

  it('obey the laws of a distributive lattice', () => {
    fc.assert(
      fc.property(range, range, range, (a, b, c) => {
        expect(a.union(b).equals(b.union(a))).toBe(true);
        expect(a.intersect(b).equals(b.intersect(a))).toBe(true);
        expect(a.union(a.intersect(b)).equals(a)).toBe(true);
        expect(a.intersect(a.union(b)).equals(a)).toBe(true);
        const distributed = a.intersect(b).union(a.intersect(c));
        expect(a.intersect(b.union(c)).equals(distributed)).toBe(true);
      }),
      RUNS,
    );
  });

  it('yield what a plain filter finds, highest first', () => {
    fc.assert(
      fc.property(range, range, fc.subarray(universe), (a, b, listed) => {
        const set = a.union(b);
        const filtered = listed.filter((version) => set.contains(version));
        expect(names(set.highestFirst(listed))).toBe(names(filtered.reverse()));
      }),
    );
  });
});

describe('print then parse', () => {
  it('gives the same set within one mode', () => {
    fc.assert(
      fc.property(rangeText, rangeText, rangeOptions, (a, b, options) => {
        const parsed = semver.parseRange(a, options);
        for (const set of [parsed, parsed.union(b), parsed.intersect(b)]) {
          const again = semver.parseRange(set.toString(), options);
          expect(names(members(again))).toBe(names(members(set)));
        }
      }),
      RUNS,
    );
  });

  it('gives the same set for an intersection across modes', () => {
    fc.assert(
      fc.property(range, range, (a, b) => {
        expect(reread(a.intersect(b)).equals(a.intersect(b))).toBe(true);
      }),
      RUNS,
    );
  });

  it('gives the same set or a refusal for any other mixture', () => {
    const outcome = (set: VersionRange<SemVer>) => {
      try {
        return reread(set).equals(set) ? 'same' : 'different';
      } catch (error) {
        return (error as { code?: string }).code;
      }
    };
    fc.assert(
      fc.property(range, range, range, (a, b, c) => {
        expect(outcome(a.union(b).intersect(c))).toBeOneOf(['same', 'unprintable_range']);
      }),
      RUNS,
    );
  });
});
