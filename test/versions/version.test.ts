import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compareBuilds } from '../../src/versions/identifiers.js';
import { semver } from '../../src/versions/index.js';

describe('parse', () => {
  it.each([
    ['0.0.0', { major: 0, minor: 0, patch: 0, prerelease: [], build: [], isPrerelease: false }],
    ['1.22.333-rc.1', { minor: 22, patch: 333, prerelease: ['rc', 1], isPrerelease: true }],
    ['1.0.0-0a.--.00x', { prerelease: ['0a', '--', '00x'] }],
    ['1.0.0+001.a-b', { build: ['001', 'a-b'], isPrerelease: false }],
    ['9007199254740991.9007199254740992.0', { major: 2 ** 53 - 1, minor: 2n ** 53n }],
    ['1.0.0-9007199254740993', { prerelease: [9007199254740993n] }],
    [`1${'0'.repeat(400)}.0.0`, { major: 10n ** 400n }],
  ])('reads and prints %s', (text, parts) => {
    const version = semver.parse(text);
    expect(version).toMatchObject(parts);
    expect(version.toString()).toBe(text);
    expect(JSON.stringify(version)).toBe(`"${text}"`);
  });

  it('gives immutable values, and lets them through', () => {
    const version = semver.parse('1.0.0-a+b');
    expect([version, version.prerelease, version.build].every(Object.isFrozen)).toBe(true);
    expect(semver.parse(version)).toBe(version);
    expect(semver.isValid(version)).toBe(true);
  });
});

describe('compare', () => {
  const ascending = [
    ...['0.0.0-0', '0.0.0', '1.0.0-2', '1.0.0-10'],
    ...['1.0.0-9007199254740992', '1.0.0-9007199254740993', '1.0.0--', '1.0.0-RC'],
    ...['1.0.0-alpha', '1.0.0-alpha.1', '1.0.0-alpha.beta', '1.0.0-beta.2', '1.0.0-beta.11'],
    ...['1.0.0', '1.0.1', '1.9.0', '1.10.0'],
    ...['9007199254740991.0.0', '9007199254740992.0.0', '9007199254740993.0.0'],
  ];

  it('follows the specification, at any size', () => {
    for (const [i, a] of ascending.entries()) {
      for (const [j, b] of ascending.entries()) {
        expect(semver.compare(a, b), `${a} against ${b}`).toBe(Math.sign(i - j));
      }
    }
  });

  it('ignores builds', () => {
    expect(semver.compare('1.0.0+a', semver.parse('1.0.0+b'))).toBe(0);
  });

  it('works apart from its scheme', () => {
    expect(ascending.toReversed().sort(semver.compare)).toEqual(ascending);
  });
});

describe('compareBuilds', () => {
  it('is a total order, identifier by identifier', () => {
    const ascending = [[], ['01'], ['1'], ['1', '2'], ['01', '3'], ['45'], ['100'], ['A'], ['a']];
    for (const [i, a] of ascending.entries()) {
      for (const [j, b] of ascending.entries()) {
        expect(compareBuilds(a, [...b]), `${a} against ${b}`).toBe(Math.sign(i - j));
      }
    }
  });

  it('keeps every digit of a long number', () => {
    expect(compareBuilds(['9007199254740993', '1'], ['9007199254740992', '2'])).toBe(1);
  });
});

describe('sort and maxSatisfying', () => {
  const ascending = ['1.0.0-rc.1+999', '1.0.0', '1.0.0+45', '1.0.0+100', '2.0.0'];
  const shuffled = fc.shuffledSubarray(ascending, { minLength: ascending.length });

  it('break ties by build, whatever the order given', () => {
    fc.assert(
      fc.property(shuffled, (versions) => {
        expect(semver.sort(Object.freeze(versions))).toEqual(ascending);
        expect(semver.maxSatisfying(versions, '^1.0.0')).toBe('1.0.0+100');
      }),
    );
  });

  it('give back the items they were given', () => {
    const parsed = semver.parse('1.5.0');
    const [first, second] = semver.sort([parsed, '1.0.0']);
    expect(first).toBe('1.0.0');
    expect(second).toBe(parsed);
    expect(semver.maxSatisfying([parsed, '1.0.0'], semver.parseRange('1.x'))).toBe(parsed);
  });

  it('find null where nothing matches', () => {
    expect(semver.maxSatisfying(ascending, '^3')).toBeNull();
    expect(semver.maxSatisfying([], '*')).toBeNull();
  });
});
