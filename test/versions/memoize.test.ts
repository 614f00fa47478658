import { describe, expect, it } from 'vitest';
import { memoize } from '../../src/versions/memoize.js';

describe('memoize', () => {
  it('remembers a text until many others have followed', () => {
    const parse = memoize((text) => ({ text }));
    const first = parse('a');
    expect(parse('a')).toBe(first);
    for (let other = 0; other < 1000; other++) parse(`${other}`);
    expect(parse('a')).not.toBe(first);
  });

  it('does not hold on to long texts', () => {
    const parse = memoize((text) => ({ text }));
    expect(parse('a'.repeat(129))).not.toBe(parse('a'.repeat(129)));
  });
});
