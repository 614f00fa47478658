import { above, BOTTOM, below, TOP } from '../algebra/cut.js';
import { EVERYTHING, type Interval, overlap } from '../algebra/interval.js';
import { IntervalSet } from '../algebra/interval-set.js';
import type { Members } from '../dialect.js';
import { type Condition, parseConditions } from './conditions.js';
import { firstAfter, firstWith } from './neighbours.js';
import { type KongVersion, precedence } from './version.js';

/** Kong has no rule for pre-releases: they match by their order alone. */
export function parseRange(text: string): Members<KongVersion> {
  const members = IntervalSet.of(precedence, parseConditions(text).flatMap(intervalsOf));
  return { releases: members, prereleases: members, includePrerelease: true };
}

function intervalsOf(conditions: readonly Condition[]): readonly Interval<KongVersion>[] {
  let bounds: Interval<KongVersion> = EVERYTHING;
  // Taken out together at the end: one at a time would cost the square of their number.
  const excluded: Interval<KongVersion>[] = [];
  for (const condition of conditions) {
    const { operator } = condition;
    const { from, to } = operandOf(condition);
    if (operator === '!=') {
      excluded.push({ from, to });
      continue;
    }
    const allowed = {
      '==': { from, to },
      '<': { from: BOTTOM, to: from },
      '<=': { from: BOTTOM, to },
      '>': { from: to, to: TOP },
      '>=': { from, to: TOP },
    }[operator];
    bounds = overlap(precedence, bounds, allowed);
  }
  return IntervalSet.of(precedence, [bounds]).without(IntervalSet.of(precedence, excluded))
    .intervals;
}

/** The versions that a condition names, whatever its operator. */
export function operandOf(condition: Condition): Interval<KongVersion> {
  if ('version' in condition) {
    return { from: below(condition.version), to: above(condition.version) };
  }
  const next = firstAfter(condition.wildcard);
  return { from: below(firstWith(condition.wildcard)), to: next === null ? TOP : below(next) };
}
