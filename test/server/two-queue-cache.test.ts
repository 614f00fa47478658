import { describe, expect, it } from 'vitest';
import { TwoQueueCache } from '../../src/support/two-queue-cache.js';

const BUDGET = 800;
const keys = (prefix, count) => Array.from({ length: count }, (_, n) => `${prefix}${n}`);

function filling() {
  const cache = new TwoQueueCache(BUDGET, BUDGET / 8, ({ size }) => size);
  /** Gives how many had to be made. */
  const read = (wanted, size = 10) =>
    wanted.filter((key) => {
      if (cache.get(key)) return false;
      cache.set(key, { size });
      expect(cache.size).toBeLessThanOrEqual(BUDGET);
      return true;
    }).length;
  return { cache, read };
}

describe('the cache of printed responses', () => {
  it('has what was just read', () => {
    const { read } = filling();
    expect([read(keys('a', 10)), read(keys('a', 10))]).toEqual([10, 0]);
  });

  it('is not filled by passes over more than it could hold', () => {
    const { cache, read } = filling();
    read(keys('a', 1000));
    read(keys('a', 1000));
    expect(cache.size).toBe(BUDGET / 8);
  });

  it('keeps what is read again and again, through such a pass too', () => {
    const { read } = filling();
    const hot = keys('hot', 70);
    expect([read(hot), read(hot), read(hot)]).toEqual([70, 60, 0]);
    read(keys('cold', 20));
    read(hot);
    read(keys('more', 1000));
    expect(read(hot)).toBe(0);
  });

  it('keeps a large value at once', () => {
    const { read } = filling();
    expect([read(['large'], 500), read(['large'], 500)]).toEqual([1, 0]);
  });

  it('holds only the last value of a key, as it grows and shrinks', () => {
    const { cache } = filling();
    for (const size of [10, 20, 500, 10]) {
      cache.set('a', { size });
      expect([cache.get('a'), cache.size]).toEqual([{ size }, size]);
    }
  });
});
