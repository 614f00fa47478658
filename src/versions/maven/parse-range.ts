// Maven's range syntax, with whitespace allowed between the pieces:
//
//     spec      version  |  ( interval ","? )+
//     interval  "[" version "]"  |  ( "[" | "(" )  version? "," version?  ( "]" | ")" )

import { above, BOTTOM, below, TOP } from '../algebra/cut.js';
import { EVERYTHING, type Interval, isProper } from '../algebra/interval.js';
import { Scanner } from '../scanner.js';
import { readVersion } from './parse-version.js';
import { type MavenVersion, mavenOrder } from './version.js';

/** Our spelling of the empty set. Maven has none, and refuses this one rather than misread it. */
export const NO_VERSION = '(0,0)';

/** A range as it was written. */
export interface Spec {
  /** A bare version, which Maven prefers but does not require. */
  readonly recommended: MavenVersion | null;
  readonly intervals: readonly Interval<MavenVersion>[];
}

export function parseSpec(text: string): Spec {
  const scanner = new Scanner(text, 'range');
  if (text.trim() === NO_VERSION) return { recommended: null, intervals: [] };

  scanner.skipSpace();
  if (scanner.sees('[') || scanner.sees('(')) {
    return { recommended: null, intervals: readIntervals(scanner) };
  }
  const recommended = readBound(scanner);
  if (!scanner.atEnd) scanner.expected('the end of a version without brackets');
  return { recommended, intervals: [EVERYTHING] };
}

function readIntervals(scanner: Scanner): Interval<MavenVersion>[] {
  const intervals: Interval<MavenVersion>[] = [];
  do {
    const start = scanner.position;
    const interval = readInterval(scanner);
    if (!isProper(mavenOrder, interval)) {
      scanner.fail('the lower bound must be below the upper bound', start);
    }
    if (!mayFollow(intervals.at(-1), interval)) {
      scanner.fail('intervals must ascend and cannot overlap', start);
    }
    intervals.push(interval);
    scanner.skipSpace();
    if (scanner.accept(',')) scanner.skipSpace();
  } while (!scanner.atEnd);
  return intervals;
}

/** As in Maven, two intervals may share a bound, and any may follow one that has no upper bound. */
function mayFollow(previous: Interval<MavenVersion> | undefined, next: Interval<MavenVersion>) {
  const end = previous?.to.version;
  return !end || (next.from.version !== null && mavenOrder.compare(end, next.from.version) <= 0);
}

function readInterval(scanner: Scanner): Interval<MavenVersion> {
  const includesLower = scanner.accept('[');
  if (!includesLower && !scanner.accept('(')) scanner.expected('"[" or "("');
  scanner.skipSpace();
  const lower = scanner.sees(',') ? null : readBound(scanner);
  if (lower && includesLower && scanner.accept(']'))
    return { from: below(lower), to: above(lower) };

  if (!scanner.accept(',')) scanner.expected(includesLower ? '"," or "]"' : '","');
  scanner.skipSpace();
  const isUnbounded = scanner.atEnd || scanner.sees(']') || scanner.sees(')');
  const upper = isUnbounded ? null : readBound(scanner);
  const includesUpper = scanner.accept(']');
  if (!includesUpper && !scanner.accept(')')) scanner.expected('"]" or ")"');
  return {
    from: lower ? (includesLower ? below : above)(lower) : BOTTOM,
    to: upper ? (includesUpper ? above : below)(upper) : TOP,
  };
}

function readBound(scanner: Scanner): MavenVersion {
  const version = readVersion(scanner);
  scanner.skipSpace();
  return version;
}
