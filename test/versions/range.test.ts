import { describe, expect, it } from 'vitest';
import { semver } from '../../src/versions/index.js';

const { parseRange } = semver;
const INCLUSIVE = { includePrerelease: true };

describe('reading and printing', () => {
  it.each([
    // As written, as printed by default, and as printed with includePrerelease.
    ['', '*', '*'],
    ['>*', '<0.0.0-0', '<0.0.0-0'],
    ['= v1.2.3+build', '1.2.3', '1.2.3'],
    ['1.x', '>=1.0.0 <2.0.0', '>=1.0.0-0 <2.0.0-0'],
    ['>1.2', '>=1.3.0', '>=1.3.0-0'],
    ['<=1.2', '<1.3.0', '<1.3.0-0'],
    ['~> 1.2.3', '>=1.2.3 <1.3.0', '>=1.2.3 <1.3.0-0'],
    ['^0.0', '>=0.0.0 <0.1.0', '>=0.0.0-0 <0.1.0-0'],
    ['^0.0.3', '>=0.0.3 <0.0.4', '>=0.0.3 <0.0.4-0'],
    ['^1.x.3', '>=1.0.0 <2.0.0', '>=1.0.0-0 <2.0.0-0'],
    ['^1.2.3-rc.1', '>=1.2.3-rc.1 <2.0.0', '>=1.2.3-rc.1 <2.0.0-0'],
    ['>=1.0.0\u00a0<2.0.0-rc', '>=1.0.0 <2.0.0-rc', '>=1.0.0 <2.0.0-rc'],
    ['1.0.0 - 1.0.5', '>=1.0.0 <=1.0.5', '>=1.0.0-0 <=1.0.5'],
    ['4.0.0 || 2||1', '>=1.0.0 <3.0.0 || 4.0.0', '>=1.0.0-0 <3.0.0-0 || 4.0.0'],
    ['^1.0.0 || 1.5.0-a', '>=1.0.0 <2.0.0 || 1.5.0-a', '>=1.0.0 <2.0.0-0'],
    ['>1.2.3 <1.2.4', '<0.0.0-0', '>1.2.3 <1.2.4'],
  ])('%j is %s', (text, byDefault, inclusive) => {
    expect(parseRange(text).toString()).toBe(byDefault);
    expect(parseRange(text, INCLUSIVE).toString()).toBe(inclusive);
  });

  it('carries past the largest safe integer', () => {
    const range = parseRange('^9007199254740991');
    expect(range.toString()).toBe('>=9007199254740991.0.0 <9007199254740992.0.0');
    expect(range.intersects('9007199254740992.0.0')).toBe(false);
  });

  it('takes very many alternatives and comparators', () => {
    const majors = Array.from({ length: 50_000 }, (_, index) => 50_000 - index);
    expect(`${parseRange(majors.join(' || '))}`).toBe('>=1.0.0 <50001.0.0');
    expect(`${parseRange(majors.map((major) => `>${major}`).join(' '))}`).toBe('>=50001.0.0');

    const scattered = parseRange(majors.map((major) => `~${major}.0.0-a`).join('||'));
    expect(scattered.equals(scattered.toString())).toBe(true);
  });

  it('refuses to print a union that needs the pre-release rule in just one part', () => {
    const mixed = parseRange('^1.0.0').union(parseRange('^3.0.0', INCLUSIVE));
    expect([mixed.contains('1.5.0-a'), mixed.contains('3.5.0-a')]).toEqual([false, true]);
    expect(() => mixed.toString()).toThrow(
      expect.objectContaining({
        code: 'unprintable_range',
        message:
          'Cannot print this range: it unites ranges read with and without includePrerelease',
      }),
    );
  });

  it('prints other mixtures, and says how to read them', () => {
    const inclusive = parseRange('^3.0.0', INCLUSIVE);
    const united = inclusive.union(parseRange('1.0.0'));
    const shared = inclusive.intersect(parseRange('>=3.5'));
    expect([`${united}`, united.includePrerelease]).toEqual(['1.0.0 || >=3.0.0 <4.0.0-0', true]);
    expect([`${shared}`, shared.includePrerelease]).toEqual(['>=3.5.0 <4.0.0', false]);
  });

  it('reads the text of another range with its own options', () => {
    expect(parseRange('1.x', INCLUSIVE).union('3.x').contains('3.1.0-a')).toBe(true);
    expect(parseRange('1.x').union('3.x').contains('3.1.0-a')).toBe(false);
  });
});

describe('the pre-release rule', () => {
  it.each([
    ['1.2.3-b', '^1.2.3-a', true, true],
    ['1.2.4-b', '^1.2.3-a', false, true],
    ['2.0.0-a', '^1.2.3-a', false, false],
    ['2.0.0-a', '<2.0.0-b', true, true],
    ['2.0.0-a', '<2.0.0', false, true],
    ['1.5.0-b', '^1.0.0 || 1.5.0-a', false, true],
    ['1.0.0-a', '*', false, true],
  ])('%s in %s: %s, and %s without the rule', (version, range, byDefault, inclusive) => {
    expect(semver.satisfies(version, range)).toBe(byDefault);
    expect(semver.satisfies(version, range, INCLUSIVE)).toBe(inclusive);
  });
});

describe('gaps between neighbouring versions', () => {
  it.each([
    ['>1.2.3 <1.2.4', true, false],
    ['>1.2.3 <1.2.4-0', true, true],
    ['>1.2.3 <=1.2.4-0', false, false],
    ['>1.0.0-a <1.0.0-a.0', true, true],
    ['>1.0.0-a <1.0.0-a.1', false, false],
    ['<0.0.0-0', true, true],
    ['<0.0.0', true, false],
  ])('%s is empty: %s, and %s with includePrerelease', (text, byDefault, inclusive) => {
    expect(parseRange(text).isEmpty()).toBe(byDefault);
    expect(parseRange(text, INCLUSIVE).isEmpty()).toBe(inclusive);
  });

  it.each([
    ['>1.2.3', '>=1.2.4', true],
    ['1.0.0 - 1.0.2', '1.0.0 || 1.0.1 || 1.0.2', true],
    ['*', '<=1.2.3 || >=1.2.4', true],
    ['>1.0.0-a', '>=1.0.0-a.0', true],
    ['>=1.0.0-a', '>=1.0.0', false],
  ])('%s equals %s: %s', (a, b, expected) => {
    expect(parseRange(a).equals(b)).toBe(expected);
  });
});

describe('highestFirst', () => {
  it('reads only a few items of a long list', () => {
    const versions = Array.from({ length: 4096 }, (_, minor) => semver.parse(`1.${minor}.0`));
    let reads = 0;
    const watched = new Proxy(versions, {
      get(target, key) {
        reads++;
        return Reflect.get(target, key);
      },
    });
    const [first, second] = parseRange('>=1.5 <1.2000').highestFirst(watched);
    expect([`${first}`, `${second}`]).toEqual(['1.1999.0', '1.1998.0']);
    expect(reads).toBeLessThan(40);
  });

  it('yields every build of a version', () => {
    const versions = ['1.0.0', '1.1.0', '1.1.0+1', '1.1.0+2', '1.2.0'].map(semver.parse);
    const found = [...parseRange('1.1.0').highestFirst(versions)];
    expect(found.map(String)).toEqual(['1.1.0+2', '1.1.0+1', '1.1.0']);
  });
});
