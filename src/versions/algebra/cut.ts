import type { Order } from './order.js';

/**
 * A place between versions: just below one, just above one, or at an end of the order.
 * No version lies on a cut, so open and closed bounds need no separate cases:
 *
 *     >=1.0.0 <2.0.0      from below(1.0.0) to below(2.0.0)
 *     >1.0.0 <=2.0.0      from above(1.0.0) to above(2.0.0)
 *     1.0.0               from below(1.0.0) to above(1.0.0)
 */
export interface Cut<V> {
  /** `null` at the two ends. */
  readonly version: V | null;
  readonly side: typeof BELOW | typeof ABOVE;
}

export const BELOW = -1;
export const ABOVE = 1;

export const BOTTOM: Cut<never> = { version: null, side: BELOW };
export const TOP: Cut<never> = { version: null, side: ABOVE };

export function below<V>(version: V): Cut<V> {
  return { version, side: BELOW };
}

export function above<V>(version: V): Cut<V> {
  return { version, side: ABOVE };
}

/** Negative if `a` comes first, positive if `b` does, zero for the same cut. */
export function compareCuts<V>(order: Order<V>, a: Cut<V>, b: Cut<V>): number {
  if (a.version === null) return b.version === null ? a.side - b.side : a.side;
  if (b.version === null) return -b.side;
  return order.compare(a.version, b.version) || a.side - b.side;
}

/** Whether `version` lies past `cut`. */
export function isPast<V>(order: Order<V>, version: V, cut: Cut<V>): boolean {
  const comparison = cut.version === null ? 0 : order.compare(version, cut.version);
  return comparison === 0 ? cut.side === BELOW : comparison > 0;
}
