// SemVer is discrete: every version has a next one, and 0.0.0-0 is the first.
//
//     1.2.3-0  <  1.2.3-a  <  1.2.3-a.0  <  1.2.3  <  1.2.4-0  <  1.2.4
//                        next                     next

import { BELOW, type Cut, isPast } from '../algebra/cut.js';
import type { Interval } from '../algebra/interval.js';
import { NO_IDENTIFIERS } from '../identifiers.js';
import { increment, type Numeral } from '../numeral.js';
import { fromFields, precedence, SemVer } from './version.js';

const LOWEST_PRERELEASE = Object.freeze([0]);

/** The first of all versions with these numbers: `1.2.3-0`. */
export function earliest(major: Numeral, minor: Numeral, patch: Numeral): SemVer {
  return fromFields({ major, minor, patch, prerelease: LOWEST_PRERELEASE, build: NO_IDENTIFIERS });
}

/** `1.2.3-0` for `1.2.3` and for each of its pre-releases. */
export function earliestOf({ major, minor, patch }: SemVer): SemVer {
  return earliest(major, minor, patch);
}

/** `1.2.3` for `1.2.3` and for each of its pre-releases. */
export function releaseOf({ major, minor, patch }: SemVer): SemVer {
  return new SemVer(major, minor, patch);
}

export function holdsRelease({ from, to }: Interval<SemVer>): boolean {
  return !isPast(precedence, releaseOf(firstPast(from)), to);
}

export function holdsPrerelease({ from, to }: Interval<SemVer>): boolean {
  const first = firstPast(from);
  return !isPast(precedence, first.isPrerelease ? first : successor(first), to);
}

/** The first version of a proper interval that starts at this cut. */
export function firstPast({ version, side }: Cut<SemVer>): SemVer {
  if (version === null) return earliest(0, 0, 0);
  return side === BELOW ? version : successor(version);
}

function successor({ major, minor, patch, prerelease, isPrerelease }: SemVer): SemVer {
  return isPrerelease
    ? new SemVer(major, minor, patch, [...prerelease, 0])
    : earliest(major, minor, increment(patch));
}
