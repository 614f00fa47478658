import { below } from '../algebra/cut.js';
import { type Interval, overlap } from '../algebra/interval.js';
import { IntervalSet } from '../algebra/interval-set.js';
import type { Members } from '../dialect.js';
import { earliestOf, releaseOf } from './neighbours.js';
import { precedence, type SemVer } from './version.js';

/** The members of a range whose alternatives are these intervals. */
export function membersOf(
  alternatives: readonly Interval<SemVer>[],
  includePrerelease: boolean,
): Members<SemVer> {
  const releases = IntervalSet.of(precedence, alternatives);
  const prereleases = includePrerelease
    ? releases
    : IntervalSet.of(precedence, namedPrereleases(alternatives));
  return { releases, prereleases, includePrerelease };
}

/**
 * npm's rule: an alternative admits a pre-release only if one of its comparators names a
 * pre-release with the same three numbers. Looking at the two tightest bounds is enough: what a
 * looser one names is either cut off by them, or named by them too.
 */
function namedPrereleases(alternatives: readonly Interval<SemVer>[]): Interval<SemVer>[] {
  const admitted: Interval<SemVer>[] = [];
  for (const alternative of alternatives) {
    const { from, to } = alternative;
    if (from.version?.isPrerelease) {
      admitted.push(overlap(precedence, alternative, { from, to: below(releaseOf(from.version)) }));
    }
    if (to.version?.isPrerelease) {
      admitted.push(overlap(precedence, alternative, { from: below(earliestOf(to.version)), to }));
    }
  }
  return admitted;
}
