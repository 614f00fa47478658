import { ABOVE, BELOW, type Cut } from '../algebra/cut.js';
import { onlyVersionBetween, type Run, toRuns } from '../algebra/runs.js';
import type { Members } from '../dialect.js';
import { holdsPrerelease, holdsRelease } from './neighbours.js';
import { type KongVersion, precedence } from './version.js';

// Kong has no `*` and no empty range, so both extremes are written by the first version.
export const EVERY_VERSION = '>=0.0.0-0';
const NO_VERSION = '<0.0.0-0';

export function printRange({ releases }: Members<KongVersion>): string {
  const inhabited = releases.intervals.filter(
    (each) => holdsRelease(each) || holdsPrerelease(each),
  );
  return toRuns(precedence, inhabited).map(printAlternative).join(' || ') || NO_VERSION;
}

function printAlternative({ from, to, excluded }: Run<KongVersion>): string {
  const only = onlyVersionBetween(precedence, from, to);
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
