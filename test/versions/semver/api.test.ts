import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { SemVer, semver, VersionInfo } from '../../../src/versions/index.js';

const version = semver.parse('1.2.3');

it('names its specification', () => {
  expect(semver.specVersion).toBe('2.0.0');
});

it('reads bytes', () => {
  const bytes = (text: string) => new TextEncoder().encode(text);
  expect(`${semver.parse(bytes('\uFEFF1.2.3-a'))}`).toBe('1.2.3-a');
  expect(`${semver.parseTolerant(bytes('v1.2\r\n'))}`).toBe('1.2.0');
  expect(semver.isValid(bytes('1.2.3'))).toBe(true);
  expect(semver.isValid(Uint8Array.of(0x31, 0xff))).toBe(false);
});

it('keeps each number in one representation', () => {
  const { major, minor, patch, prerelease } = new SemVer(7n, '9007199254740992', -0, ['1', 2n]);
  expect([major, minor, patch, prerelease]).toEqual([7, 2n ** 53n, 0, [1, 2]]);
});

it.each([
  [
    'not_numeric',
    () => new SemVer('x'),
    'Invalid major: expected a whole number from 0, found "x"',
  ],
  ['not_numeric', () => new SemVer(1, 1.5), 'Invalid minor: expected a whole number from 0'],
  ['not_numeric', () => new SemVer(1, 0, 2 ** 53), 'Invalid patch: expected a bigint or digits'],
  ['not_numeric', () => version.withBuild(Number.NaN), 'Invalid build: expected a whole number'],
  ['invalid_version', () => semver.parse('1.x.3'), 'at position 2: expected the minor number'],
  ['invalid_version', () => semver.parseTolerant('  v1.x'), 'at position 5: expected the minor'],
  ['invalid_version', () => version.withPrerelease('a+b'), 'expected the end of the pre-release'],
  ['invalid_range', () => version.match('=1.2.3'), 'expected a version or one of < > <= >= == !='],
  ['invalid_range', () => version.match('>=1.2'), 'at position 5: expected "." and the patch'],
  ['no_such_part', () => version.replace({ micro: 1 }), 'Unknown part "micro": use major, minor'],
  ['no_such_part', () => version.part(3), 'No part is set at that position'],
  ['not_prerelease', () => version.incrementPrerelease(), 'of "1.2.3": it has none'],
])('refuses with %s (%#)', (code, action, message) => {
  expect(action).toThrow(
    expect.objectContaining({ code, message: expect.stringContaining(message) }),
  );
});

describe('a very long version', () => {
  const digits = '7'.repeat(5000);
  const text = `${digits}.2.3-rc.${digits}+b`;

  it('is checked without making a bigint', () => {
    const conversions = vi.spyOn(globalThis, 'BigInt');
    onTestFinished(() => conversions.mockRestore());
    const long = semver.parse(text);
    expect(semver.isValid(`${text}!`)).toBe(false);
    expect(conversions).not.toHaveBeenCalled();
    expect(long.minor).toBe(2);
    expect(conversions).toHaveBeenCalledTimes(2);
  });

  it('behaves like any other', () => {
    const long = semver.parseTolerant(`v${text}`);
    expect({ ...long }).toEqual({ ...new SemVer(digits, 2, 3, ['rc', digits], 'b') });
    expect([`${long}`, Object.isFrozen(long), semver.isValid(long)]).toEqual([text, true, true]);
    expect(long.bumpPrerelease().compare(long)).toBe(1);
  });
});

it('keeps the older names, and warns once about each', () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  for (let round = 0; round < 2; round++) {
    expect(new VersionInfo(1, 2, 3).equals(VersionInfo.parse('1.2.3'))).toBe(true);
    expect([VersionInfo.isvalid('1.2'), semver.isvalid('1.2.3')]).toEqual([false, true]);
  }
  expect([version instanceof VersionInfo, {} instanceof VersionInfo]).toEqual([true, false]);
  expect(warn.mock.calls.flat()).toEqual([
    'stemma/versions: VersionInfo is deprecated; use SemVer instead.',
    'stemma/versions: VersionInfo.parse is deprecated; use semver.parse instead.',
    'stemma/versions: VersionInfo.isvalid is deprecated; use semver.isValid instead.',
    'stemma/versions: semver.isvalid is deprecated; use semver.isValid instead.',
  ]);
});
