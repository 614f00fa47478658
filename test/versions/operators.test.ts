import fc from 'fast-check';
import { expect, it } from 'vitest';
import { kong, maven, perl, SemVer, semver } from '../../src/versions/index.js';

const from = (...texts) => fc.constantFrom(...texts);
const joined = (...parts) => fc.tuple(...parts).map((each) => each.join(''));
const some = (item, maxLength) => fc.array(item, { maxLength }).map((each) => each.join(''));
const dotted = from('.0', '.9', '.10');
const labels = from('', '-0', '-9', '-10', '-a', '-a.1', '-a.b', '-a-', '-aa', '-B', '+1');

it.each([
  ['semver', semver, joined(from('1', '9007199254740993'), dotted, dotted, labels)],
  ['kong', kong, joined(from('3.4'), dotted, some(dotted, 1), labels)],
  [
    'perl',
    perl,
    fc.oneof(
      joined(from('v1', 'v10', 'v9'), some(from('.0', '.9', '.999', '.1000', '.10000'), 3)),
      from('1.009', '1.9', '1.999999', '1.00_9', '0'),
    ),
  ],
  [
    'maven',
    maven,
    joined(
      from('1', '10'),
      some(
        from('.0', '.9', '.10', '-0', '-1', '-alpha', '.rc', '-ga', '-sp', '.foo', '-fo', 'b2'),
        4,
      ),
    ),
  ],
])('compares %s versions by precedence with < and <=, and still prints them', (_, scheme, text) => {
  fc.assert(
    fc.property(text, text, (first, second) => {
      const [a, b] = [scheme.parse(first), scheme.parse(second)];
      const order = scheme.compare(a, b);
      expect([a < b, a <= b, a > b, a >= b]).toEqual([
        order < 0,
        order <= 0,
        order > 0,
        order >= 0,
      ]);
      expect([`${a}`, a + second]).toEqual([first, first + second]);
    }),
    { numRuns: 2000 },
  );
});

it('still reads a Perl version as a number', () => {
  expect([Number(perl.parse('1.50')), perl.parse('1.5') < 2]).toEqual([1.5, true]);
});

it('takes labels as bytes, and gives a subclass from its own `from`', () => {
  class Release extends SemVer {}
  const made = Release.from([1, 2, 3, Buffer.from('rc.1'), Buffer.from('007')]);
  expect([made instanceof Release, `${made}`, Release.from(made) === made]).toEqual([
    true,
    '1.2.3-rc.1+007',
    true,
  ]);
  expect(`${made.withBuild(Buffer.from(' b '))}`).toBe('1.2.3-rc.1+b');
  expect(['1.0.0'].map(SemVer.from)[0].constructor).toBe(SemVer);
  expect(() => new SemVer(1, 0, 0, Buffer.from([0xff]))).toThrow('pre-release');
});

it('prints each condition of a Perl requirement', () => {
  const { conditions } = perl.requirement('1.2, != v1.5.0');
  expect(conditions.map((each) => [`${each}`, each.toURLString()])).toEqual([
    ['1.2', '>=1.2'],
    ['!=v1.5.0', '!=v1.5.0'],
  ]);
  expect(conditions[0]).toStrictEqual({ operator: '>=', version: perl.parse('1.2'), isBare: true });
});
