import { ABOVE, BELOW, BOTTOM, below, type Cut, TOP } from '../algebra/cut.js';
import { type Interval, NOTHING } from '../algebra/interval.js';
import type { Members } from '../dialect.js';
import { memoize } from '../memoize.js';
import { comparePrecedence } from '../semver/comparison.js';
import type { Fields } from '../semver/grammar.js';
import {
  earliest,
  firstPast,
  holdsPrerelease,
  holdsRelease,
  releaseOf,
} from '../semver/neighbours.js';
import { allOf, readComparators } from '../semver/parse-range.js';
import { membersOf } from '../semver/prerelease-rule.js';
import type { SemVer } from '../semver/version.js';
import { isSafe, type Options, tightenedRange, tryReading } from './reading.js';

/** A range in node-semver's normal form, and as a set of ours. */
export class ReadRange {
  readonly members: Members<SemVer>;
  #text: string | undefined;

  constructor(
    /** For each alternative, its comparators; each has at most one bound, or is one version. */
    private readonly comparators: readonly (readonly Interval<SemVer>[])[],
    includePrerelease: boolean,
  ) {
    this.members = membersOf(comparators.map(allOf), includePrerelease);
  }

  get alternatives(): string[][] {
    return this.comparators.map((each) =>
      each.length === 0 ? [''] : [...new Set(each.map(printComparator))],
    );
  }

  get text(): string {
    this.#text ??= this.alternatives.map((each) => each.join(' ')).join('||');
    return this.#text;
  }

  contains(version: Fields): boolean {
    const { releases, prereleases } = this.members;
    return (version.prerelease.length > 0 ? prereleases : releases).contains(version as SemVer);
  }
}

function printComparator({ from, to }: Interval<SemVer>): string {
  if (from.version && to.version) return from.version.key;
  if (from.version) return (from.side === BELOW ? '>=' : '>') + from.version.key;
  return (to.side === BELOW ? '<' : '<=') + to.version?.key;
}

const LOWEST = earliest(0, 0, 0);
const FIRST_RELEASE = releaseOf(earliest(0, 0, 0));
const NONE: readonly Interval<SemVer>[] = [{ from: BOTTOM, to: below(LOWEST) }];

/** Splits each interval into its two bounds, and leaves out those that say nothing. */
function comparatorsOf(
  written: readonly Interval<SemVer>[],
  includePrerelease: boolean,
): readonly Interval<SemVer>[] {
  const least = includePrerelease ? LOWEST : FIRST_RELEASE;
  const isAt = ({ version, side }: Cut<SemVer>, wanted: SemVer) =>
    side === BELOW && version !== null && comparePrecedence(version, wanted) === 0;
  const comparators: Interval<SemVer>[] = [];
  for (const interval of written) {
    const { from, to } = interval;
    if (interval === NOTHING || isAt(to, LOWEST)) return NONE;
    if (from.version && from.version === to.version) {
      comparators.push(interval);
      continue;
    }
    if (from.version && !isAt(from, least)) comparators.push({ from, to: TOP });
    if (to.version) comparators.push({ from: BOTTOM, to });
  }
  return comparators;
}

/** `<1.2.4-0` for `<=1.2.3`: the same versions, as node-semver ends a hyphen range that includes pre-releases. */
function openEnded({ from, to }: Interval<SemVer>): Interval<SemVer> {
  return {
    from,
    to: to.side === ABOVE && to.version?.isPrerelease === false ? below(firstPast(to)) : to,
  };
}

function read(text: string, { loose, includePrerelease = false }: Options): ReadRange | undefined {
  const strict = loose ? tightenedRange(text) : text;
  const written =
    strict === undefined
      ? undefined
      : tryReading(strict, (scanner) => readComparators(scanner, includePrerelease));
  const isTooLarge = ({ from, to }: Interval<SemVer>) =>
    (from.version && !isSafe(from.version)) || (to.version && !isSafe(to.version));
  if (!written || written.some((each) => each.some(isTooLarge))) return undefined;

  const hyphenated = includePrerelease
    ? strict?.split('||').map((each) => /\s-\s/.test(each))
    : undefined;
  const all = written.map((each, index) =>
    comparatorsOf(hyphenated?.[index] ? each.map(openEnded) : each, includePrerelease),
  );
  const possible = all.filter((each) => each !== NONE);
  if (possible.some((each) => each.length === 0)) return new ReadRange([[]], includePrerelease);
  return new ReadRange(possible.length > 0 ? possible : [NONE], includePrerelease);
}

const READERS = [0, 1, 2, 3].map((flags) =>
  memoize((text) => ({
    range: read(text, { loose: flags >= 2, includePrerelease: flags % 2 === 1 }),
  })),
);

/** None if the text is no range. */
export function readRange(
  text: string,
  { loose, includePrerelease }: Options,
): ReadRange | undefined {
  return READERS[(loose ? 2 : 0) + (includePrerelease ? 1 : 0)]?.(text).range;
}

/** Whether any version is left of an operation on the members of two ranges. */
export function leavesAny(a: ReadRange, operation: 'intersect' | 'without', b: ReadRange): boolean {
  const left = (half: 'releases' | 'prereleases') =>
    a.members[half][operation](b.members[half]).intervals;
  return left('releases').some(holdsRelease) || left('prereleases').some(holdsPrerelease);
}
