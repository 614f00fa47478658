import { describe, expect, it } from 'vitest';
import { semver, VersionError } from '../../src/versions/index.js';

function errorOf(action: () => unknown): VersionError {
  try {
    action();
  } catch (error) {
    if (error instanceof VersionError) return error;
    throw error;
  }
  throw new Error('Nothing was thrown');
}

describe('errors', () => {
  it.each([
    ['', 0, 'expected the major number, found the end'],
    ['v1.2.3', 0, 'expected the major number, found "v"'],
    [' 1.2.3', 0, 'expected the major number, found " "'],
    ['1', 1, 'expected "." and the minor number, found the end'],
    ['1.2', 3, 'expected "." and the patch number, found the end'],
    ['1.2.x', 4, 'expected the patch number, found "x"'],
    ['1.٢.3', 2, 'expected the minor number, found "٢"'],
    ['1.02.3', 2, 'a number cannot have a leading zero'],
    ['1.2.3-rc.01', 9, 'a number cannot have a leading zero'],
    ['1.2.3-a..b', 8, 'expected a pre-release identifier, found "."'],
    ['1.2.3+😀', 6, 'expected a build identifier, found "😀"'],
    ['1.2.3.4', 5, 'expected the end of the version, found "."'],
    ['1.2.3\n', 5, 'expected the end of the version, found "\\n"'],
  ])('place the fault in the version %j', (input, position, reason) => {
    expect(semver.isValid(input)).toBe(false);
    expect(errorOf(() => semver.parse(input))).toMatchObject({
      name: 'VersionError',
      code: 'invalid_version',
      input,
      position,
      message: `Invalid version ${JSON.stringify(input)} at position ${position}: ${reason}`,
    });
  });

  it.each([
    ['latest', 0, 'expected a version, found "l"'],
    ['>=', 2, 'expected a version, found the end'],
    ['^1.', 3, 'expected a number or a wildcard, found the end'],
    ['~01.2', 1, 'a number cannot have a leading zero'],
    ['1.x.3', 4, 'a number cannot follow a wildcard'],
    ['==1.2.3', 1, 'only one "v" can precede a full version'],
    ['1.2-rc', 3, 'expected a space, "||" or the end, found "-"'],
    ['>=1, <2', 3, 'expected a space, "||" or the end, found ","'],
    ['1 | 2', 3, 'expected a second "|", found " "'],
    ['1 -2', 3, 'expected a space and a version after "-", found "2"'],
    ['^1 - 2', 3, 'expected a version, found "-"'],
    ['1 - 2 <3', 6, 'expected "||" or the end after a hyphen range, found "<"'],
  ])('place the fault in the range %j', (input, position, reason) => {
    expect(errorOf(() => semver.parseRange(input))).toMatchObject({
      code: 'invalid_range',
      input,
      position,
      message: `Invalid range ${JSON.stringify(input)} at position ${position}: ${reason}`,
    });
  });

  it('quote only the surroundings of a fault in a long input', () => {
    const input = `1.0.0-${'a'.repeat(1000)}!${'b'.repeat(1000)}`;
    expect(errorOf(() => semver.parse(input))).toMatchObject({
      input,
      message:
        `Invalid version ..."${'a'.repeat(24)}!${'b'.repeat(23)}"... at position 1006: ` +
        'expected the end of the version, found "!"',
    });
  });

  it('refuse values of another type', () => {
    expect(semver.isValid(undefined)).toBe(false);
    expect(errorOf(() => semver.parse(1 as never)).message).toBe(
      'Invalid version: expected a string or a semver version, found number',
    );
    expect(errorOf(() => semver.parseRange(null as never)).message).toBe(
      'Invalid range: expected a string or a semver range, found null',
    );
  });

  it.each([
    ['compare', () => semver.compare('1.0.0', '1.0'), 'invalid_version'],
    ['sort', () => semver.sort(['1.0']), 'invalid_version'],
    ['satisfies', () => semver.satisfies('1.0', '*'), 'invalid_version'],
    ['satisfies', () => semver.satisfies('1.0.0', '?'), 'invalid_range'],
    ['maxSatisfying', () => semver.maxSatisfying(['2.0.0', '1.0'], '*'), 'invalid_version'],
    ['maxSatisfying', () => semver.maxSatisfying([], '?'), 'invalid_range'],
  ])('are not swallowed by %s', (_name, action, code) => {
    expect(errorOf(action).code).toBe(code);
  });
});
