import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { maven } from '../../../src/versions/index.js';
import { rangeTextOf, versionText } from './arbitraries.js';

const rangeText = rangeTextOf(versionText);
const range = rangeText.map((text) => maven.parseRange(text));

/** Each bound, a version just above it, and one below all: a member of every non-empty set. */
function witnesses(...texts: string[]) {
  const bounds = texts.flatMap((text) => text.match(/[^[\](),]+/g) ?? []);
  // ".ga.ga….1" raises a version least, once its trailing padding is gone; so try every prefix.
  const stems = bounds
    .map((bound) => bound.replace(/(?<![a-z])a(?=\d)/gi, 'alpha'))
    .flatMap((bound) => [...bound].map((_, index) => bound.slice(0, index + 1)))
    .filter((stem) => !/[.-]$/.test(stem))
    // The dot before a final word counts as a hyphen, but not once more follows.
    .flatMap((stem) => [stem, stem.replace(/\.([a-z]+)$/i, '-$1')]);
  const next = [...new Set(stems)].map((stem) => `${stem}${'.ga'.repeat(6)}.1`);
  return [...bounds, ...next, 'alpha.alpha'].map(maven.parse);
}

describe('Maven ranges as sets', () => {
  it('unite and intersect member by member', () => {
    fc.assert(
      fc.property(rangeText, rangeText, (first, second) => {
        const [a, b] = [maven.parseRange(first), maven.parseRange(second)];
        const versions = witnesses(first, second);
        const holds = (set) => versions.map((version) => set.contains(version));
        expect(holds(a.union(b))).toEqual(versions.map((v) => a.contains(v) || b.contains(v)));
        expect(holds(a.intersect(b))).toEqual(versions.map((v) => a.contains(v) && b.contains(v)));
      }),
    );
  });

  it('decide overlap and subset exactly', () => {
    fc.assert(
      fc.property(rangeText, rangeText, (first, second) => {
        const [a, b] = [maven.parseRange(first), maven.parseRange(second)];
        const members = witnesses(first, second).filter((version) => a.contains(version));
        const inB = members.map((version) => b.contains(version));
        expect(a.intersects(b)).toBe(inB.includes(true));
        expect(a.isSubsetOf(b)).toBe(!inB.includes(false));
      }),
      { numRuns: 500 },
    );
  });

  it('obey the laws of a distributive lattice', () => {
    fc.assert(
      fc.property(range, range, range, (a, b, c) => {
        expect(a.union(b).equals(b.union(a))).toBe(true);
        expect(a.intersect(a.union(b)).equals(a)).toBe(true);
        expect(a.union(a.intersect(b)).equals(a)).toBe(true);
        expect(a.intersect(b.union(c)).equals(a.intersect(b).union(a.intersect(c)))).toBe(true);
      }),
    );
  });

  it('print as text that parses to the same set', () => {
    fc.assert(
      fc.property(range, range, (a, b) => {
        for (const set of [a, a.union(b), a.intersect(b)]) {
          expect(maven.parseRange(set.toString()).equals(set)).toBe(true);
        }
      }),
    );
  });

  it.each([
    ['[1,2) [2,3]', '[1,3]'],
    ['[1,1.0.0]', '[1]'],
    ['[,1.0-RC1],(2,]', '(,1.0-RC1],(2,)'],
    ['1.0', '(,)'],
    ['\uFEFF[1,2)\r\n', '[1,2)'],
  ])('print %j as %s', (text, printed) => {
    expect(maven.parseRange(text).toString()).toBe(printed);
  });

  it('have a spelling for the empty set', () => {
    expect(maven.parseRange('[1]').intersect('[2]').toString()).toBe('(0,0)');
    expect(maven.parseRange('(0,0)').isEmpty()).toBe(true);
  });

  it('may have very many intervals', () => {
    const text = Array.from({ length: 50_000 }, (_, index) => `[${index}]`).join(',');
    expect(maven.satisfies('49999.0', text)).toBe(true);
  });

  it.each([
    ['>=1.0', 0, 'expected a version, found ">"'],
    ['1.0,2.0', 3, 'expected the end of a version without brackets, found ","'],
    ['[1.0,', 5, 'expected "]" or ")", found the end'],
    ['[1,2,3]', 4, 'expected "]" or ")", found ","'],
    ['(1.0)', 4, 'expected ",", found ")"'],
    ['[1],[3,2]', 4, 'the lower bound must be below the upper bound'],
    ['[1,3],[2,4]', 6, 'intervals must ascend and cannot overlap'],
    ['[1,2),3', 6, 'expected "[" or "(", found "3"'],
  ])('refuse %j at %i', (text, position, reason) => {
    expect(() => maven.parseRange(text)).toThrow(`at position ${position}: ${reason}`);
  });
});
