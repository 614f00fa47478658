import type { Cut } from './cut.js';
import type { Interval } from './interval.js';
import type { Order } from './order.js';

/** An interval with single versions taken out, as dialects with `!=` write it. */
export interface Run<V> {
  readonly from: Cut<V>;
  to: Cut<V>;
  readonly excluded: V[];
}

/** Joins the ascending, disjoint intervals that only one version keeps apart. */
export function toRuns<V>(order: Order<V>, intervals: readonly Interval<V>[]): Run<V>[] {
  const runs: Run<V>[] = [];
  for (const { from, to } of intervals) {
    const last = runs.at(-1);
    const gap = last && onlyVersionBetween(order, last.to, from);
    if (gap) {
      last.excluded.push(gap);
      last.to = to;
    } else {
      runs.push({ from, to, excluded: [] });
    }
  }
  return runs;
}

/** The version that two different cuts lie on either side of, if there is one. */
export function onlyVersionBetween<V>(order: Order<V>, from: Cut<V>, to: Cut<V>): V | null {
  if (from.version === null || to.version === null) return null;
  return order.compare(from.version, to.version) === 0 ? from.version : null;
}
