import type { Interval } from '../algebra/interval.js';
import { holdsPrerelease, holdsRelease } from '../semver/neighbours.js';
import { membersOf } from '../semver/prerelease-rule.js';
import { printRange } from '../semver/print-range.js';
import type { SemVer } from '../semver/version.js';

/** A range of another syntax, rewritten for npm. */
export interface Conversion {
  /** In npm's syntax, with every comparator written out. */
  readonly range: string;
  /** The option under which `range` means what the source does. */
  readonly includePrerelease: boolean;
  /** False where the source was read as it was probably meant. A warning then says how. */
  readonly exact: boolean;
  readonly warnings: readonly string[];
}

interface Reading {
  readonly includePrerelease: boolean;
  /** Each makes the result inexact, and is reported. */
  readonly assumptions?: readonly string[];
}

/** The conversion whose members are those of any of the intervals. */
export function conversionOf(
  intervals: readonly Interval<SemVer>[],
  { includePrerelease, assumptions = [] }: Reading,
): Conversion {
  const members = membersOf(intervals, includePrerelease);
  const isEmpty =
    !members.releases.intervals.some(holdsRelease) &&
    !members.prereleases.intervals.some(holdsPrerelease);
  return Object.freeze({
    range: printRange(members),
    includePrerelease,
    exact: assumptions.length === 0,
    warnings: Object.freeze([
      ...assumptions,
      ...(isEmpty ? ['No npm version is in this range'] : []),
    ]),
  });
}
