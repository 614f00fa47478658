import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { above, BOTTOM, below, compareCuts, TOP } from '../../src/versions/algebra/cut.js';
import { IntervalSet } from '../../src/versions/algebra/interval-set.js';
import type { Order } from '../../src/versions/algebra/order.js';

const numeric: Order<number> = { compare: (a, b) => (a === b ? 0 : a < b ? -1 : 1) };
const bound = fc.integer({ min: 0, max: 4 });
const cut = fc.oneof(bound.map(below), bound.map(above), fc.constantFrom(BOTTOM, TOP));
const set = fc
  .array(fc.record({ from: cut, to: cut }), { maxLength: 5 })
  .map((intervals) => IntervalSet.of(numeric, intervals));
const POINTS = [-0.5, 0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5];

describe('interval sets over a dense order', () => {
  it('leave out a single point', () => {
    const allButOne = IntervalSet.of(numeric, [{ from: below(1), to: above(1) }]).complement();
    expect(POINTS.filter((point) => !allButOne.contains(point))).toEqual([1]);
  });

  it('subtract point by point', () => {
    fc.assert(
      fc.property(set, set, (a, b) => {
        const expected = POINTS.filter((point) => a.contains(point) && !b.contains(point));
        expect(POINTS.filter((point) => a.without(b).contains(point))).toEqual(expected);
      }),
    );
  });

  it('keep their cuts strictly ascending', () => {
    fc.assert(
      fc.property(set, set, (a, b) => {
        for (const { intervals } of [a, a.union(b), a.intersect(b), a.complement()]) {
          const cuts = intervals.flatMap(({ from, to }) => [from, to]);
          const steps = cuts.slice(1).map((next, i) => compareCuts(numeric, cuts[i] ?? TOP, next));
          expect(steps.filter((step) => step >= 0)).toEqual([]);
        }
      }),
    );
  });
});
