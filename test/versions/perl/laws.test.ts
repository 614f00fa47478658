import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { type PerlVersion, perl } from '../../../src/versions/perl/index.js';
import type { VersionRange } from '../../../src/versions/range.js';

type Range = VersionRange<PerlVersion>;

const RUNS = { numRuns: 500 };
const BOUNDS = '0 undef v0 .5 1 1. v1.0.0 1.2 1.2_0 v1.200 v1.2_ 1.2.3 1.002003 2'.split(' ');
const OPERATORS = ['<', '<=', '>', '>=', '==', '!='] as const;

/** Every bound and a version just above it, so that each gap between bounds has a member. */
const universe = BOUNDS.flatMap((text) => {
  const above = `${perl.parse(text).normal()}.0.0`;
  return [text, `${above}.1`, `${above}.0_1`].map((each) => perl.parse(each));
});

const token = fc.constantFrom('0', '00', '1', '12', '999', '1000', '.', '.', '.', '_', 'v', ' ');
const text = fc.array(token, { maxLength: 7 }).map((tokens) => tokens.join(''));
const version = text.filter(perl.isValid).map((each) => perl.parse(each));

const condition = fc.record({
  operator: fc.constantFrom(...OPERATORS),
  version: fc.constantFrom(...BOUNDS),
});
const conditions = fc.array(condition, { maxLength: 4 });

function isConsistent(list: Parameters<typeof perl.requirement>[0]): boolean {
  try {
    perl.requirement(list);
    return true;
  } catch {
    return false;
  }
}

const requirement = conditions.filter(isConsistent).map((list) => perl.requirement(list));
const parsed = requirement.map((each) => each.range);
const range: fc.Arbitrary<Range> = fc.oneof(
  parsed,
  fc.tuple(parsed, parsed).map(([a, b]) => a.intersect(b)),
  fc.tuple(parsed, parsed, parsed, parsed).map(([a, b, c, d]) => a.union(b).intersect(c).union(d)),
);
const members = (set: Range) => universe.filter((each) => set.contains(each));

describe('Perl versions', () => {
  it('have a total order', () => {
    fc.assert(
      fc.property(version, version, version, (a, b, c) => {
        expect(perl.compare(a, a)).toBe(0);
        expect(perl.compare(a, b) + perl.compare(b, a)).toBe(0);
        if (perl.compare(a, b) <= 0 && perl.compare(b, c) <= 0) {
          expect(perl.compare(a, c)).toBe(perl.compare(a, b) || perl.compare(b, c));
        }
      }),
      RUNS,
    );
  });

  it('read back from their text, their normal form and both JSON forms', () => {
    fc.assert(
      fc.property(version, fc.boolean(), (lax, isDeclared) => {
        const original = isDeclared && lax.raw.length < 10 ? perl.declare(lax) : lax;
        const copies = [
          perl.parse(original.toString()),
          perl.fromJSON(JSON.stringify(original)),
          perl.fromRecord(original.toRecord()),
        ];
        for (const copy of copies) {
          expect([`${copy}`, copy.isAlpha]).toEqual([`${original}`, original.isAlpha]);
          expect(perl.compare(copy, original)).toBe(0);
        }
        expect(perl.compare(original.normal(), original)).toBe(0);
      }),
      RUNS,
    );
  });

  it('parse strictly when they match the strict pattern', () => {
    fc.assert(
      fc.property(text, (each) => {
        const read = () => perl.parseStrict(each);
        if (perl.isStrict(each) && perl.isValid(each)) expect(read().raw).toBe(each);
        else expect(read).toThrow(/^Invalid version/);
      }),
      { numRuns: 3000 },
    );
  });
});

describe('CPAN ranges', () => {
  it('hold what meets every condition, and are refused only if nothing does', () => {
    const comparisons = {
      '<': perl.lessThan,
      '<=': perl.lessThanOrEqual,
      '>': perl.greaterThan,
      '>=': perl.greaterThanOrEqual,
      '==': perl.equals,
      '!=': perl.notEquals,
    };
    fc.assert(
      fc.property(conditions, (list) => {
        const meeting = universe.filter((each) =>
          list.every(({ operator, version: bound }) => comparisons[operator](each, bound)),
        );
        expect(isConsistent(list) ? members(perl.requirement(list).range) : []).toEqual(meeting);
      }),
      RUNS,
    );
  });

  it('unite and intersect member by member', () => {
    fc.assert(
      fc.property(range, range, (a, b) => {
        const either = universe.filter((each) => a.contains(each) || b.contains(each));
        expect(members(a.union(b))).toEqual(either);
        expect(members(a.intersect(b))).toEqual(members(a).filter((each) => b.contains(each)));
      }),
      RUNS,
    );
  });

  it('decide emptiness, overlap and subset exactly', () => {
    fc.assert(
      fc.property(range, range, (a, b) => {
        const inB = members(a).map((each) => b.contains(each));
        expect(a.isEmpty()).toBe(inB.length === 0);
        expect(a.intersects(b)).toBe(inB.includes(true));
        expect(a.isSubsetOf(b)).toBe(!inB.includes(false));
      }),
      RUNS,
    );
  });

  it('absorb and distribute', () => {
    fc.assert(
      fc.property(range, range, range, (a, b, c) => {
        expect(a.union(a.intersect(b)).equals(a)).toBe(true);
        expect(a.intersect(a.union(b)).equals(a)).toBe(true);
        const distributed = a.intersect(b).union(a.intersect(c));
        expect(a.intersect(b.union(c)).equals(distributed)).toBe(true);
      }),
      RUNS,
    );
  });

  it('print as text that parses to the same set', () => {
    fc.assert(
      fc.property(range, (set) => {
        const copy = perl.parseRange(set.toString());
        expect(members(copy)).toEqual(members(set));
        expect(copy.equals(set)).toBe(true);
      }),
      { numRuns: 2000 },
    );
  });

  it('keep their conditions through the URL form and both JSON forms', () => {
    fc.assert(
      fc.property(requirement, (original) => {
        expect(perl.requirement(original.toURLString()).conditions).toEqual(original.conditions);
        const fromText = perl.requirementFromJSON(JSON.stringify(original));
        expect(fromText.conditions).toEqual(original.conditions);
        expect(perl.requirementFromRecords(original.toRecords()).conditions).toEqual(
          original.conditions,
        );
      }),
      RUNS,
    );
  });
});
