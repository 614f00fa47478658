import { ABOVE, BELOW, type Cut } from '../algebra/cut.js';
import type { Interval } from '../algebra/interval.js';
import type { Members } from '../dialect.js';
import { holdsPrerelease, holdsRelease } from './neighbours.js';
import { type KongVersion, precedence } from './version.js';

// Kong has no `*` and no empty range, so both extremes are written by the first version.
export const EVERY_VERSION = '>=0.0.0-0';
const NO_VERSION = '<0.0.0-0';

/** An interval with single versions taken out. */
interface Alternative {
  readonly from: Cut<KongVersion>;
  to: Cut<KongVersion>;
  readonly excluded: KongVersion[];
}

export function printRange({ releases }: Members<KongVersion>): string {
  const inhabited = releases.intervals.filter(
    (each) => holdsRelease(each) || holdsPrerelease(each),
  );
  return toAlternatives(inhabited).map(printAlternative).join(' || ') || NO_VERSION;
}

/** Joins the intervals that only one version keeps apart, so that `!=` prints as `!=`. */
function toAlternatives(intervals: readonly Interval<KongVersion>[]): Alternative[] {
  const alternatives: Alternative[] = [];
  for (const { from, to } of intervals) {
    const last = alternatives.at(-1);
    const gap = last && sharedVersion(last.to, from);
    if (gap) {
      last.excluded.push(gap);
      last.to = to;
    } else {
      alternatives.push({ from, to, excluded: [] });
    }
  }
  return alternatives;
}

function printAlternative({ from, to, excluded }: Alternative): string {
  const only = sharedVersion(from, to);
  if (only) return only.toString();
  const conditions = [
    ...printBound(from, from.side === BELOW ? '>=' : '>'),
    ...printBound(to, to.side === ABOVE ? '<=' : '<'),
    ...excluded.map((version) => `!=${version}`),
  ];
  return conditions.join(' ') || EVERY_VERSION;
}

function printBound({ version }: Cut<KongVersion>, operator: string): string[] {
  return version === null ? [] : [`${operator}${version}`];
}

/** The version that two cuts lie on either side of, if there is one. */
function sharedVersion({ version: a }: Cut<KongVersion>, { version: b }: Cut<KongVersion>) {
  return a !== null && b !== null && precedence.compare(a, b) === 0 ? a : null;
}
