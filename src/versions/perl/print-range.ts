import { ABOVE, BELOW } from '../algebra/cut.js';
import type { Interval } from '../algebra/interval.js';
import { onlyVersionBetween, type Run, toRuns } from '../algebra/runs.js';
import type { PerlCondition } from './operators.js';
import { PerlVersion } from './version.js';

/** No version is below 0, and CPAN's tools accept this where they refuse `>= 2, <= 1`. */
const NO_VERSION = '< 0';
const ANY_VERSION = '0';

/** Prints ascending, disjoint intervals. It uses `||` only for a gap wider than one version. */
export function printIntervals(intervals: readonly Interval<PerlVersion>[]): string {
  const runs = toRuns(PerlVersion, intervals);
  return runs.map((run) => printConditions(toConditions(run))).join(' || ') || NO_VERSION;
}

/** Prints as CPAN::Meta::Requirements does. */
export function printConditions(conditions: readonly PerlCondition[]): string {
  const [first] = conditions;
  if (first === undefined) return ANY_VERSION;
  if (conditions.length === 1 && first.operator === '>=') return spell(first.version);
  const texts = conditions.map(({ operator, version }) => `${operator} ${spell(version)}`);
  return [...new Set(texts)].join(', ');
}

function toConditions({ from, to, excluded }: Run<PerlVersion>): PerlCondition[] {
  const exact = onlyVersionBetween(PerlVersion, from, to);
  if (exact) return [{ operator: '==', version: exact }];
  const bounds: PerlCondition[] = [];
  if (from.version) {
    bounds.push({ operator: from.side === BELOW ? '>=' : '>', version: from.version });
  }
  if (to.version) bounds.push({ operator: to.side === ABOVE ? '<=' : '<', version: to.version });
  return bounds.concat(excluded.map((version) => ({ operator: '!=', version })));
}

function spell(version: PerlVersion): string {
  if (version.isQv) return version.normal();
  const text = version.stringify();
  return text.startsWith('.') ? `0${text}` : text;
}
