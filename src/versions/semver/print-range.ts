import { ABOVE, BELOW, below, type Cut, compareCuts } from '../algebra/cut.js';
import type { Interval } from '../algebra/interval.js';
import { IntervalSet } from '../algebra/interval-set.js';
import type { Members } from '../dialect.js';
import { VersionError } from '../errors.js';
import { earliestOf, holdsPrerelease, holdsRelease, releaseOf } from './neighbours.js';
import { precedence, type SemVer } from './version.js';

/** npm's spelling of the empty set, since the empty text means everything. */
const NO_VERSION = '<0.0.0-0';

export function printRange(members: Members<SemVer>): string {
  const alternatives = members.includePrerelease ? withoutRule(members) : underRule(members);
  return alternatives.map(printInterval).join(' || ') || NO_VERSION;
}

/** Alternatives to be read with `includePrerelease`, where one set has to serve for both kinds. */
function withoutRule({ releases, prereleases }: Members<SemVer>): Interval<SemVer>[] {
  const releasesOnly = releases.without(prereleases).intervals.filter(holdsRelease);
  if (releasesOnly.some(holdsPrerelease)) {
    throw new VersionError(
      'Cannot print this range: it unites ranges read with and without includePrerelease',
      'unprintable_range',
    );
  }
  const { intervals } = prereleases.union(IntervalSet.of(precedence, releasesOnly));
  return intervals.filter((interval) => holdsRelease(interval) || holdsPrerelease(interval));
}

/**
 * Alternatives to be read under npm's rule. Releases get bounds that name no pre-release. Each run
 * of pre-releases stays within one major, minor and patch, so its own bounds admit it; where it
 * adjoins an interval of releases, the two are written as one.
 */
function underRule({ releases, prereleases }: Members<SemVer>): Interval<SemVer>[] {
  const runs = new Set(prereleases.intervals.filter(holdsPrerelease));
  const leadingTo = new Map<string, Interval<SemVer>>();
  const trailingTo = new Map<string, Interval<SemVer>>();
  for (const run of runs) {
    const last = run.to.version;
    if (last === null || !last.isPrerelease) {
      leadingTo.set(key(run.to), run);
    } else if (compareCuts(precedence, run.from, below(earliestOf(last))) === 0) {
      trailingTo.set(key(toRelease(run.to)), run);
    }
  }

  const alternatives = releaseIntervals(releases).map(({ from, to }) => {
    const before = leadingTo.get(key(from));
    const after = trailingTo.get(key(to));
    if (before) runs.delete(before);
    if (after) runs.delete(after);
    return { from: before?.from ?? from, to: after?.to ?? to };
  });
  return [...alternatives, ...runs].sort((a, b) => compareCuts(precedence, a.from, b.from));
}

function releaseIntervals({ intervals }: IntervalSet<SemVer>): readonly Interval<SemVer>[] {
  const moved = intervals.map(({ from, to }) => ({ from: toRelease(from), to: toRelease(to) }));
  return IntervalSet.of(precedence, moved).intervals.filter(holdsRelease);
}

/** Moves a cut among pre-releases up to their release, which passes no other release. */
function toRelease(cut: Cut<SemVer>): Cut<SemVer> {
  return cut.version?.isPrerelease ? below(releaseOf(cut.version)) : cut;
}

function key({ version, side }: Cut<SemVer>): string {
  return `${side} ${version}`;
}

function printInterval({ from, to }: Interval<SemVer>): string {
  if (from.version && to.version && precedence.compare(from.version, to.version) === 0) {
    return `${from.version}`;
  }
  const comparators: string[] = [];
  if (from.version) comparators.push(`${from.side === BELOW ? '>=' : '>'}${from.version}`);
  if (to.version) comparators.push(`${to.side === ABOVE ? '<=' : '<'}${to.version}`);
  return comparators.join(' ') || '*';
}
