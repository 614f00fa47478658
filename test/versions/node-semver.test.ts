import fc from 'fast-check';
import npm from 'semver';
import { describe, expect, it } from 'vitest';
import { semver, VersionError } from '../../src/versions/index.js';
import { alternativeText, jumble, rangeOptions, universe, versionText } from './arbitraries.js';

const candidates = universe.map((version) => ({ version, theirs: new npm.SemVer(`${version}`) }));

function isRange(text: string): boolean {
  try {
    semver.parseRange(text);
    return true;
  } catch (error) {
    if (error instanceof VersionError) return false;
    throw error;
  }
}

describe('agreement with node-semver', () => {
  it('on which versions are valid', () => {
    const start = fc.constantFrom('', '1.', '1.0.', '1.0.0', '1.0.0-', '1.0.0+');
    fc.assert(
      fc.property(start, jumble('0', '1', '.', '-', '+', 'a', '_'), (head, tail) => {
        expect(semver.isValid(head + tail)).toBe(npm.valid(head + tail) !== null);
      }),
      { numRuns: 3000 },
    );
  });

  it('on precedence and sorting', () => {
    fc.assert(
      fc.property(versionText, versionText, fc.array(versionText), (a, b, list) => {
        expect(semver.compare(a, b)).toBe(npm.compare(a, b));
        expect(semver.sort(list)).toEqual(npm.sort([...list]));
      }),
      { numRuns: 1000 },
    );
  });

  it('on which ranges are valid', () => {
    const text = jumble(...'0 1 1.2 1.2.3 . .x x v = < > ~ ^ - -a | ||'.split(' '), ' ', ' - ');
    fc.assert(
      fc.property(text, (range) => {
        // Prefixes around a hyphen, and operators split by a space, are among the differences below.
        fc.pre(!(range.includes(' - ') && /[=v]/.test(range)) && !/[<>] +(= |>)/.test(range));
        expect(isRange(range)).toBe(npm.validRange(range) !== null);
      }),
      { numRuns: 5000 },
    );
  });

  it('on what a range contains, in both modes', () => {
    const alternatives = fc.array(alternativeText, { minLength: 1, maxLength: 3 });
    fc.assert(
      fc.property(alternatives, rangeOptions, (texts, options) => {
        // The first two differences below are kept out: node-semver is asked about each
        // alternative alone, and not about ranges that name a pre-release of 0.0.0.
        fc.pre(options.includePrerelease || !texts.some((text) => text.includes('0.0.0-')));
        const ours = semver.parseRange(texts.join(' || '), options);
        const oracles = texts.map((text) => new npm.Range(text, options));
        const disputed = candidates.filter(
          ({ version, theirs }) =>
            ours.contains(version) !== oracles.some((oracle) => oracle.test(theirs)),
        );
        expect(disputed.map(({ version }) => `${version}`)).toEqual([]);
      }),
      { numRuns: 2000 },
    );
  });
});

describe('deliberate differences from node-semver', () => {
  it.each([
    ['an alternative counts even beside "*"', '1.0.0-a', '* || 1.0.0-a', true],
    ['">=0.0.0" is a bound like any other', '0.0.0-a', '>=0.0.0 <=0.0.0-b', false],
    ['numbers have no limit', '9007199254740992.0.0', '>1', true],
    ['long numbers stay exact', '1.0.0-9007199254740993', '1.0.0-9007199254740992', false],
    ['versions have no length limit', `1.0.0+${'a'.repeat(300)}`, '1', true],
  ])('%s', (_reason, version, range, expected) => {
    expect(semver.satisfies(version, range)).toBe(expected);
    expect(npm.satisfies(version, range)).toBe(!expected);
  });

  it.each(['v1.2.3', ' 1.2.3 '])('%j is no version', (text) => {
    expect(semver.isValid(text)).toBe(false);
    expect(npm.valid(text)).toBe('1.2.3');
  });

  // node-semver rewrites a range before reading it, and these happen to survive.
  it.each(['1.2.3*', '*1.2.3', '+build', '1.2.3 +a', '1.2.3+a+b', 'v 1 - 2', '~> >1'])(
    '%j is no range',
    (text) => {
      expect(isRange(text)).toBe(false);
      expect(npm.validRange(text)).not.toBeNull();
    },
  );

  it.each([
    ['=1.2.3 - =2.0.0', '>=1.2.3 <=2.0.0'],
    ['> = 1.2.3', '>=1.2.3'],
  ])('%j is the range %s', (text, printed) => {
    expect(semver.parseRange(text).toString()).toBe(printed);
    expect(npm.validRange(text)).toBeNull();
  });
});
