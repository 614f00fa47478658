import { above, BOTTOM, below, type Cut, TOP } from '../algebra/cut.js';
import { EVERYTHING, type Interval, NOTHING } from '../algebra/interval.js';
import { increment } from '../numeral.js';
import { earliest, earliestOf, releaseOf } from './neighbours.js';
import type { SemVer } from './version.js';

export type Operator = '=' | '<' | '<=' | '>' | '>=' | '~' | '^';

/** A version as a range writes it, perhaps cut short: `1.2.3-rc.1`, `1.2`, `1.x`, `*`. */
export interface Pattern {
  /** With zeros for the numbers left open, and no build. */
  readonly version: SemVer;
  /** How many numbers are given, from 0 to 3. */
  readonly given: number;
}

/**
 * The interval that an operator and a pattern stand for.
 *
 *     1.2       >=1.2.0 <1.3.0-0          ~1.2.3    >=1.2.3 <1.3.0-0
 *     >1.2      >=1.3.0                   ^1.2.3    >=1.2.3 <2.0.0-0
 *     <=1.2     <1.3.0-0                  ^0.2.3    >=0.2.3 <0.3.0-0
 *     <1.2      <1.2.0-0                  ^0.0.3    >=0.0.3 <0.0.4-0
 *
 * With `includePrerelease`, a lower bound made from a short pattern is `-0` too.
 */
export function comparatorInterval(
  operator: Operator,
  pattern: Pattern,
  includePrerelease: boolean,
): Interval<SemVer> {
  const { version, given } = pattern;
  if (given === 0) return operator === '<' || operator === '>' ? NOTHING : EVERYTHING;

  switch (operator) {
    case '=':
      return { from: start(pattern, includePrerelease), to: end(pattern) };
    case '>=':
      return { from: start(pattern, includePrerelease), to: TOP };
    case '<=':
      return { from: BOTTOM, to: end(pattern) };
    case '<':
      return { from: BOTTOM, to: below(given === 3 ? version : earliestOf(version)) };
    case '>': {
      if (given === 3) return { from: above(version), to: TOP };
      const next = firstChange(version, given);
      return { from: below(includePrerelease ? next : releaseOf(next)), to: TOP };
    }
    case '~':
    case '^': {
      const kept = Math.min(given, operator === '~' ? 2 : firstNonZero(version));
      return { from: start(pattern, includePrerelease), to: below(firstChange(version, kept)) };
    }
  }
}

/** `low - high`. With `includePrerelease`, npm lets in the pre-releases of a full `low` as well. */
export function hyphenInterval(
  low: Pattern,
  high: Pattern,
  includePrerelease: boolean,
): Interval<SemVer> {
  const widens = includePrerelease && low.given === 3 && !low.version.isPrerelease;
  return {
    from: widens ? below(earliestOf(low.version)) : start(low, includePrerelease),
    to: end(high),
  };
}

function start({ version, given }: Pattern, includePrerelease: boolean): Cut<SemVer> {
  if (given === 0) return BOTTOM;
  return below(includePrerelease && given < 3 ? earliestOf(version) : version);
}

function end({ version, given }: Pattern): Cut<SemVer> {
  if (given === 0) return TOP;
  return given === 3 ? above(version) : below(firstChange(version, given));
}

/** The first later version that does not keep the leading `kept` numbers. */
function firstChange({ major, minor, patch }: SemVer, kept: number): SemVer {
  if (kept === 1) return earliest(increment(major), 0, 0);
  if (kept === 2) return earliest(major, increment(minor), 0);
  return earliest(major, minor, increment(patch));
}

/** Which number, counting from 1, is the first that is not zero; the last if all are. */
function firstNonZero({ major, minor }: SemVer): number {
  if (major !== 0) return 1;
  return minor !== 0 ? 2 : 3;
}
