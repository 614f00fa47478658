import fc from 'fast-check';
import nodeSemver from 'semver';
import { expect, it } from 'vitest';
import {
  checkAffected,
  isAffected,
  parseAffected,
} from '../../src/advisories/rules/affected-range.js';

it.each([
  ['>=1.0.0 <2.0.0', ['1.0.0', '1.5.0-beta.1', '2.0.0-rc.1'], ['1.0.0-rc.1', '2.0.0']],
  ['>= 1.0.0, < 1.2.0', ['1.1.0'], ['0.9.0', '1.2.0']],
  ['>=1.0.0,<1.2.0', ['1.1.0'], ['0.9.0', '1.2.0']],
  ['!=1.2.3', ['1.2.4', '1.2.3-rc.1'], ['1.2.3', '1.2.3+build']],
  ['^1, != 1.2.x, !=1.4.0 || 1.2.5', ['1.1.9', '1.3.0', '1.2.5'], ['1.2.0', '1.4.0', '2.0.0']],
  ['=>1.2.3 =<1.3.0', ['1.2.3', '1.3.0'], ['1.2.2', '1.3.1']],
  ['=v1.2.3', ['1.2.3'], ['1.2.3-rc.1']],
  ['1.2', ['1.2.0', '1.2.5'], ['1.3.0']],
  ['*', ['0.0.0-0', '1.0.0-rc.1'], []],
  ['<1.0.0', ['0.100000.0', '0.0.20240101120000'], ['100000.0.0']],
])('%s', (range, inside, outside) => {
  checkAffected(range);
  expect([...inside, ...outside].filter((version) => isAffected(version, range))).toEqual(inside);
});

it.each([
  ['', 'blank range'],
  [' , ', 'blank range'],
  ['1.2.3 ||', 'blank range'],
  ['1.2.3 ||  || 2.0.0', 'blank range'],
  ['>=2.0.0 <1.0.0', 'no version is in ">=2.0.0 <1.0.0"'],
  ['1.2.3, 1.2.4', 'a space or comma means "and"'],
  ['>1.2.3 <1.2.4-0', 'no version'],
  ['<0.0.0-0', 'no version'],
  ['[1.0,2.0)', `is a Maven range; in npm's syntax, write ">=1.0.0 <2.0.0"`],
  ['(,1.0],[1.2,)', 'write "<=1.0.0 || >=1.2.0"'],
  ['[1.0.RELEASE]', 'looks like a Maven range, but has no npm form'],
  ['latest', '"latest" is no npm range: expected a version, found "l"'],
  ['>=1.0.0, <1.02.0', '">=1.0.0, <1.02.0" is no npm range: a number cannot have a leading zero'],
  ['!=', 'is no npm range'],
  [Array(600).fill('1.0.0').join(' || '), 'over 4096 characters'],
])('refuses %.30j', (range, message) => {
  expect(() => checkAffected(range)).toThrow(message);
});

const number = fc.constantFrom(0, 1, 2, 99_999, 100_000);
const suffix = fc.constantFrom('', '', '', '-0', '-rc.1', '-rc.2', '+b');
const version = fc
  .tuple(number, number, number, suffix)
  .map(([a, b, c, d]) => `${a}.${b}.${c}${d}`);
const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(''));
const comparator = joined(fc.constantFrom('', '=', '<', '<=', '>', '>=', '>= ', '^'), version);
const interval = fc.oneof(
  comparator,
  joined(fc.constantFrom('>', '>='), version, fc.constantFrom(' <', ', <', ' <= '), version),
);
const range = fc.oneof(interval, joined(interval, fc.constantFrom(' || ', '||'), interval));

function refusalOf(work) {
  try {
    work();
    return undefined;
  } catch (error) {
    return `${error.name}: ${error.message}`;
  }
}

it('checks quickly just what parsing would', () => {
  const slip = fc.constantFrom('', '', '0', '.', '-', ' ', ',', '=', '<', '|', 'x', '+');
  fc.assert(
    fc.property(range, fc.nat(30), slip, fc.nat(1), (text, at, inserted, deleted) => {
      const edited = text.slice(0, at) + inserted + text.slice(at + deleted);
      expect(refusalOf(() => checkAffected(edited))).toBe(refusalOf(() => parseAffected(edited)));
    }),
    { numRuns: 5000 },
  );
});

it('matches as node-semver does with includePrerelease', () => {
  fc.assert(
    fc.property(range, version, (text, candidate) => {
      fc.pre(refusalOf(() => checkAffected(text)) === undefined);
      expect(isAffected(candidate, text)).toBe(
        nodeSemver.satisfies(candidate, text.replaceAll(',', ''), { includePrerelease: true }),
      );
    }),
    { numRuns: 3000 },
  );
});
