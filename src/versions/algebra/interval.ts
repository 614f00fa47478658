import { BOTTOM, type Cut, compareCuts, TOP } from './cut.js';
import type { Order } from './order.js';

/** The versions between two cuts. */
export interface Interval<V> {
  readonly from: Cut<V>;
  readonly to: Cut<V>;
}

export const EVERYTHING: Interval<never> = { from: BOTTOM, to: TOP };
export const NOTHING: Interval<never> = { from: TOP, to: BOTTOM };

/**
 * Whether the interval starts before it ends. In a discrete order it may still hold no version,
 * which only the scheme can tell.
 */
export function isProper<V>(order: Order<V>, { from, to }: Interval<V>): boolean {
  return compareCuts(order, from, to) < 0;
}

/** What two intervals share; not proper if they are apart. */
export function overlap<V>(order: Order<V>, a: Interval<V>, b: Interval<V>): Interval<V> {
  return {
    from: compareCuts(order, a.from, b.from) >= 0 ? a.from : b.from,
    to: compareCuts(order, a.to, b.to) <= 0 ? a.to : b.to,
  };
}
