import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { maven } from '../../../src/versions/index.js';
import { versionText } from './arbitraries.js';

function expectAscending(versions: string[]) {
  const pairs = versions.flatMap((a, index) => versions.slice(index + 1).map((b) => [a, b]));
  expect(pairs.filter(([a, b]) => maven.compare(a, b) !== -1 || maven.compare(b, a) !== 1)).toEqual(
    [],
  );
}

describe("Maven's order", () => {
  it('is total: any versions fall into ranks that every pair agrees with', () => {
    fc.assert(
      fc.property(fc.array(versionText, { minLength: 30, maxLength: 30 }), (texts) => {
        const sorted = maven.sort(texts.map(maven.parse));
        let rank = 0;
        const ranks = sorted.map((version, index) =>
          index > 0 && maven.compare(sorted[index - 1], version) !== 0 ? ++rank : rank,
        );
        const found = sorted.map((a) => sorted.map((b) => maven.compare(a, b)).join());
        expect(found).toEqual(ranks.map((a) => ranks.map((b) => Math.sign(a - b)).join()));
      }),
    );
  });

  it.each([
    '1-alpha 1-a1 1-beta 1-M1 1-rc 1-SNAPSHOT 1 1-sp 1-a 1-jre 1-1 1.0.1 1.1',
    '1-rc-x 1-rc1 1-rc.1',
    '1.x.1 1-x 1-x.1',
    '1 1-0-1 1-0.1 1-1',
    '9007199254740991 9007199254740992 9007199254740993',
  ])('ascends through %s', (versions) => expectAscending(versions.split(' ')));

  it.each([
    '1.0.alpha.1 1 1-sp',
    '1.0.0.Beta-1 1.0.0 1.0.0-jre',
    '1-alpha 1 1.x.1',
    '0-alpha 0 v1',
  ])('breaks the cycle %s, where Maven puts the last below the first', (versions) => {
    expectAscending(versions.split(' '));
  });

  it('keeps the spelling of a version, and tells a pre-release', () => {
    const version = maven.parse('1.0.RC1');
    expect(JSON.stringify(version)).toBe('"1.0.RC1"');
    expect(Object.isFrozen(version)).toBe(true);
    const texts = ['1.0.RC1', '1-jre-SNAPSHOT', '1-jre', '1-a', '1.Final'];
    expect(texts.filter((text) => maven.parse(text).isPrerelease)).toEqual(texts.slice(0, 2));
  });

  it('compares very long versions without recursion', () => {
    const long = '1-0'.repeat(100_000);
    expect(maven.compare(`${long}-rc`, long)).toBe(-1);
  });

  it('takes numbers of up to 1000 digits', () => {
    expect(maven.compare('9'.repeat(1000), '9'.repeat(999))).toBe(1);
    expect(() => maven.parse(`1.${'9'.repeat(1001)}`)).toThrow('position 2: a number cannot have');
  });

  it.each([
    ['', 0, 'expected a version, found the end'],
    ['1..2', 2, 'expected a number or a qualifier, found "."'],
    ['1.0-', 4, 'expected a number or a qualifier, found the end'],
    ['1.0 ', 3, 'expected the end of the version, found " "'],
  ])('refuses %j at %i', (text, position, reason) => {
    expect(() => maven.parse(text)).toThrow(`at position ${position}: ${reason}`);
  });
});
