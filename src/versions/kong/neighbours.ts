// Kong's order is discrete, and its numbers are bounded: 0.0.0-0 is the first version, there is a
// last one, and every other has a next.
//
//     1.2.3-a  <  1.2.3-a.0  <  1.2.3  <  1.2.3.1-0  <  1.2.3.1  <  1.2.4-0
//             next                    next

import { BELOW, type Cut, isPast } from '../algebra/cut.js';
import type { Interval } from '../algebra/interval.js';
import { increment, type Numeral } from '../numeral.js';
import { KongVersion, MAX_NUMBER, MAX_REVISION, numbersOf, precedence } from './version.js';

const LIMITS = [MAX_NUMBER, MAX_NUMBER, MAX_NUMBER, MAX_REVISION];
const LOWEST_PRERELEASE = Object.freeze([0]);

/** The first version that starts with these numbers: `1.2.0-0` for 1 and 2. */
export function firstWith(prefix: readonly Numeral[]): KongVersion {
  const [major = 0, minor = 0, patch = 0, revision] = prefix;
  return new KongVersion([major, minor, patch, revision], LOWEST_PRERELEASE);
}

/** The first version after all that start with these numbers, or `null` if they are the last. */
export function firstAfter(prefix: readonly Numeral[]): KongVersion | null {
  const rising = prefix.findLastIndex((number, index) => number !== LIMITS[index]);
  const number = prefix[rising];
  return number === undefined ? null : firstWith([...prefix.slice(0, rising), increment(number)]);
}

/** The version without its pre-release and build. */
export function releaseOf(version: KongVersion): KongVersion {
  return new KongVersion(numbersOf(version));
}

export function holdsRelease({ from, to }: Interval<KongVersion>): boolean {
  const first = firstPast(from);
  return first !== null && !isPast(precedence, releaseOf(first), to);
}

export function holdsPrerelease({ from, to }: Interval<KongVersion>): boolean {
  const first = firstPast(from);
  const prerelease = first === null || first.isPrerelease ? first : successor(first);
  return prerelease !== null && !isPast(precedence, prerelease, to);
}

/** The first version of a proper interval that starts at this cut. */
export function firstPast({ version, side }: Cut<KongVersion>): KongVersion | null {
  if (version === null) return firstWith([]);
  return side === BELOW ? version : successor(version);
}

function successor(version: KongVersion): KongVersion | null {
  const { major, minor, patch, revision, prerelease } = version;
  if (!version.isPrerelease) return firstAfter([major, minor, patch, revision]);
  return new KongVersion(numbersOf(version), Object.freeze([...prerelease, 0]));
}
