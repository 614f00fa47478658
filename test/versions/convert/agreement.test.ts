// Each conversion has the members of its source. The `semver` package judges the npm side.

import fc from 'fast-check';
import npm from 'semver';
import { describe, expect, it } from 'vitest';
import { convertOsvEvents, convertRange, kong, maven, perl } from '../../../src/versions/index.js';
import { rangeTextOf } from '../maven/arbitraries.js';

const RUNS = { numRuns: 300 };

const RELEASES = [0, 1, 2].flatMap((major) =>
  [0, 1, 2].flatMap((minor) => [0, 1, 2].map((patch) => `${major}.${minor}.${patch}`)),
);
const withSuffixes = (...suffixes: string[]) =>
  RELEASES.flatMap((release) => ['', ...suffixes].map((suffix) => release + suffix));
const VERSIONS = withSuffixes('-0', '-alpha', '-rc.1');

const numbers = (minLength: number, maxLength = 3) =>
  fc.array(fc.constantFrom(0, 1, 2), { minLength, maxLength }).map((parts) => parts.join('.'));
const pad = (bound: string) => npm.valid(bound) ?? npm.coerce(bound).version;

function expectMembers({ range, includePrerelease }, versions: string[], isInSource) {
  const converted = new npm.Range(range, { includePrerelease });
  expect(versions.filter((version) => converted.test(version))).toEqual(
    versions.filter(isInSource),
  );
}

/** The evaluation in the OSV specification, one version at a time. */
function isAffected(events: Record<string, string>[], version: string) {
  const limits = events.flatMap(({ limit }) => limit ?? []);
  if (limits.length > 0 && !limits.some((limit) => limit === '*' || npm.lt(version, limit))) {
    return false;
  }
  const place = (bound: string) => (bound === '0' ? '0.0.0-0' : bound);
  // At one version, "fixed" closes the last interval before "introduced" opens the next.
  const ties = ['fixed', 'introduced', 'last_affected'];
  const sorted = events
    .flatMap(Object.entries)
    .filter(([kind]) => kind !== 'limit')
    .sort(([a, x], [b, y]) => npm.compare(place(x), place(y)) || ties.indexOf(a) - ties.indexOf(b));

  let affected = false;
  for (const [kind, bound] of sorted) {
    if (kind === 'introduced' && npm.gte(version, place(bound))) affected = true;
    if (kind === 'fixed' && npm.gte(version, bound)) affected = false;
    if (kind === 'last_affected' && npm.gt(version, bound)) affected = false;
  }
  return affected;
}

describe('a conversion agrees with', () => {
  it('Maven, on releases and on the pre-releases that Maven knows as such', () => {
    const versions = withSuffixes('-alpha', '-rc.1', '-SNAPSHOT');
    fc.assert(
      fc.property(rangeTextOf(numbers(1)), (text) => {
        expectMembers(convertRange(text, 'maven'), versions, (v) => maven.satisfies(v, text));
      }),
      RUNS,
    );
  });

  it('the OSV algorithm, on any events in any order', () => {
    const bound = fc.constantFrom(
      '0.0.0',
      '1.0.0-rc.1',
      '1.0.0',
      '1.0.1',
      '1.2.0',
      '2.0.0',
      '2.1.0',
    );
    const some = (
      kind: string,
      value: fc.Arbitrary<string>,
      minLength: number,
      maxLength: number,
    ) =>
      fc.array(fc.record({ [kind]: value }, { noNullPrototype: true }), { minLength, maxLength });
    const events = fc
      .tuple(
        some('introduced', fc.oneof(bound, bound, fc.constant('0')), 1, 3),
        fc.oneof(some('fixed', bound, 0, 3), some('last_affected', bound, 0, 3)),
        some('limit', fc.oneof(bound, bound, fc.constant('*')), 0, 2),
      )
      .map((lists) => lists.flat())
      .chain((all) => fc.shuffledSubarray(all, { minLength: all.length }));

    fc.assert(
      fc.property(events, (list) => {
        const conversion = convertOsvEvents(list);
        expect(convertOsvEvents(list.toReversed())).toEqual(conversion);
        // A "fixed" that closes nothing but the "introduced" at its own version cancels that one.
        const cancelled = conversion.warnings.flatMap(
          (text) => /^\S+(?= is both)/.exec(text) ?? [],
        );
        for (const version of cancelled) {
          expect(list).toContainEqual({ fixed: version });
          expect(list).toContainEqual({ introduced: version });
        }
        expect(conversion.exact).toBe(cancelled.length === 0);
        const meant = list.filter(({ introduced }) => !cancelled.includes(introduced));
        expectMembers(conversion, VERSIONS, (version) => isAffected(meant, version));
      }),
      { numRuns: 500 },
    );
  });

  it("GitHub's comparisons", () => {
    const bound = fc.oneof(numbers(1), fc.constantFrom(...VERSIONS)).filter((text) => text !== '0');
    const comparison = (...operators: string[]) => fc.tuple(fc.constantFrom(...operators), bound);
    const comparisons = fc.oneof(
      fc.tuple(comparison('=', '<', '<=', '>', '>=')),
      fc
        .tuple(comparison('>', '>='), comparison('<', '<='))
        .filter(([[, low], [, high]]) => npm.lt(pad(low), pad(high))),
    );
    fc.assert(
      fc.property(comparisons, (all) => {
        const text = all.map((words) => words.join(' ')).join(', ');
        expectMembers(convertRange(text, 'github'), VERSIONS, (version) =>
          all.every(([operator, limit]) => npm.cmp(version, operator, pad(limit))),
        );
      }),
      RUNS,
    );
  });

  it('CPAN, on dotted versions of three parts', () => {
    const bound = fc.oneof(
      numbers(1).map((text) => `v${text}`),
      fc.constantFrom('0', '1', '1.0', '1.001', '1.001002', '1.1', '2.000001'),
    );
    const operator = fc.constantFrom('', '<', '<=', '>', '>=', '==', '!=', '!=');
    const requirement = fc
      .array(fc.tuple(operator, bound), { minLength: 1, maxLength: 3 })
      .map((conditions) => conditions.map((words) => words.join(' ')).join(', '));
    fc.assert(
      fc.property(requirement, (text) => {
        try {
          perl.parseRange(text);
        } catch (contradiction) {
          expect(() => convertRange(text, 'cpan')).toThrow(contradiction);
          return;
        }
        expectMembers(convertRange(text, 'cpan'), RELEASES, (v) => perl.satisfies(`v${v}`, text));
      }),
      RUNS,
    );
  });

  it('Kong, on versions of three parts', () => {
    const operand = fc.oneof(
      fc.constantFrom(...VERSIONS),
      numbers(1).map((text) => `${text}.x`),
    );
    const operator = fc.constantFrom('', '<', '<=', '>', '>=', '==', '!', '!=');
    const alternative = fc
      .array(fc.tuple(operator, operand), { minLength: 1, maxLength: 3 })
      .map((conditions) => conditions.map((words) => words.join('')).join(' '));
    fc.assert(
      fc.property(fc.array(alternative, { minLength: 1, maxLength: 2 }), (alternatives) => {
        const text = alternatives.join(' || ');
        expectMembers(convertRange(text, 'kong'), VERSIONS, (v) => kong.satisfies(v, text));
      }),
      RUNS,
    );
  });
});
