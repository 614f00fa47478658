import { below, compareCuts } from '../algebra/cut.js';
import type { Interval } from '../algebra/interval.js';
import { IntervalSet } from '../algebra/interval-set.js';
import type { Dialect, Members } from '../dialect.js';
import { parseAlternatives } from './conditions.js';
import type { Limits } from './limits.js';
import { parseVersion } from './parse-version.js';
import { printConditions, printIntervals } from './print-range.js';
import { PerlVersion, UNDEF } from './version.js';

interface PerlMembers extends Members<PerlVersion> {
  /**
   * Kept for a range parsed from one alternative, so that it prints exactly as in Perl, where the
   * text depends on the order of the conditions. The result of a set operation has none.
   */
  readonly limits?: Limits | undefined;
}

const BELOW_ZERO = below(UNDEF);

/**
 * The order is dense, since more parts can always follow, and every value has both a release's
 * spelling and an alpha's (`v1.2.3`, `v1.2.3.0_0`). So only the room below 0 is empty.
 */
function holdsVersion({ to }: Interval<PerlVersion>): boolean {
  return compareCuts(PerlVersion, to, BELOW_ZERO) > 0;
}

function parseRange(text: string): PerlMembers {
  const alternatives = parseAlternatives(text);
  const intervals = alternatives.flatMap(({ limits }) => limits.toSet().intervals);
  const set = IntervalSet.of(PerlVersion, intervals);
  const limits = alternatives.length === 1 ? alternatives[0]?.limits : undefined;
  return { releases: set, prereleases: set, includePrerelease: true, limits };
}

function printRange({ releases, limits }: PerlMembers): string {
  if (limits) return printConditions(limits.toConditions());
  return printIntervals(releases.intervals.filter(holdsVersion));
}

export const dialect: Dialect<PerlVersion> = {
  name: 'perl',
  isVersion: (value) => value instanceof PerlVersion,
  compare: PerlVersion.compare,
  parseVersion,
  parseRange,
  printRange,
  holdsRelease: holdsVersion,
  holdsPrerelease: holdsVersion,
};
