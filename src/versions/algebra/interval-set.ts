import { BOTTOM, type Cut, compareCuts, isPast, TOP } from './cut.js';
import { type Interval, isProper, overlap } from './interval.js';
import type { Order } from './order.js';
import { countLeading } from './search.js';

/**
 * A union of intervals over any total order, dense or discrete.
 *
 * Bounds stay as they were written, so in a discrete order two sets can have the same members and
 * different intervals (`>1` and `>=2` over the integers). To compare them, ask the scheme whether
 * their difference holds a version.
 */
export class IntervalSet<V> {
  private constructor(
    private readonly order: Order<V>,
    /** Ascending; each is proper, and no two overlap or share a cut. */
    readonly intervals: readonly Interval<V>[],
  ) {}

  /** The union of any intervals, in any order. */
  static of<V>(order: Order<V>, intervals: readonly Interval<V>[]): IntervalSet<V> {
    const proper = intervals.filter((interval) => isProper(order, interval));
    if (proper.length < 2) return new IntervalSet(order, proper);

    const merged: Interval<V>[] = [];
    for (const next of proper.sort((a, b) => compareCuts(order, a.from, b.from))) {
      const last = merged.at(-1);
      if (last === undefined || compareCuts(order, last.to, next.from) < 0) {
        merged.push(next);
      } else if (compareCuts(order, last.to, next.to) < 0) {
        merged[merged.length - 1] = { from: last.from, to: next.to };
      }
    }
    return new IntervalSet(order, merged);
  }

  contains(version: V): boolean {
    const { order, intervals } = this;
    const candidate = intervals[countLeading(intervals, ({ to }) => isPast(order, version, to))];
    return candidate !== undefined && isPast(order, version, candidate.from);
  }

  union(other: IntervalSet<V>): IntervalSet<V> {
    return IntervalSet.of(this.order, [...this.intervals, ...other.intervals]);
  }

  intersect(other: IntervalSet<V>): IntervalSet<V> {
    const shared: Interval<V>[] = [];
    for (let mine = 0, theirs = 0; ; ) {
      const a = this.intervals[mine];
      const b = other.intervals[theirs];
      if (a === undefined || b === undefined) return new IntervalSet(this.order, shared);

      const both = overlap(this.order, a, b);
      if (isProper(this.order, both)) shared.push(both);
      // Whichever ends first can meet nothing further on.
      if (compareCuts(this.order, a.to, b.to) < 0) mine++;
      else theirs++;
    }
  }

  complement(): IntervalSet<V> {
    const gaps: Interval<V>[] = [];
    let from: Cut<V> = BOTTOM;
    for (const interval of this.intervals) {
      gaps.push({ from, to: interval.from });
      from = interval.to;
    }
    gaps.push({ from, to: TOP });
    return IntervalSet.of(this.order, gaps);
  }

  without(other: IntervalSet<V>): IntervalSet<V> {
    return this.intersect(other.complement());
  }

  /** The members of a sorted list, highest first, without visiting what lies between intervals. */
  *highestFirst(ascending: readonly V[]): Generator<V, void, undefined> {
    const countBefore = (cut: Cut<V>) =>
      countLeading(ascending, (version) => !isPast(this.order, version, cut));

    for (const { from, to } of this.intervals.toReversed()) {
      const first = countBefore(from);
      for (let index = countBefore(to) - 1; index >= first; index--) yield ascending[index] as V;
    }
  }
}
