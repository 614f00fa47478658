import { describe, expect, it } from 'vitest';
import { convertOsvEvents, convertRange } from '../../../src/versions/index.js';
import { readVectors } from '../../support/vectors.js';

/** OSV events, written short: `introduced 1.0.0, fixed 1.2.0`. */
const events = (text: string) =>
  JSON.stringify(text.split(', ').map((event) => Object.fromEntries([event.split(' ')])));

const refusal = (code: string, message: string) =>
  expect.objectContaining({
    name: 'VersionError',
    code,
    message: expect.stringContaining(message),
  });

describe('convertRange', () => {
  it.each([
    ['maven', '(,1.5]', '<=1.5.0'],
    ['maven', '[1.0,2.0),[3]', '>=1.0.0 <2.0.0 || 3.0.0'],
    ['maven', '(,1.1),(1.1,)', '<1.1.0 || >1.1.0'],
    ['maven', '[01.02,1.3)', '>=1.2.0 <1.3.0'],
    ['maven', '(,)', '*'],
    ['github', '= 1.2.3', '1.2.3'],
    ['github', '<= 1.2', '<=1.2.0'],
    ['github', '> 1', '>1.0.0'],
    ['github', '>= 1.0.0, < 1.2.0', '>=1.0.0 <1.2.0'],
    ['github', '\uFEFF>=2.0-rc.1,<2.0.1+b\r\n', '>=2.0.0-rc.1 <2.0.1'],
    ['github', '>= 0', '*'],
    ['github', '>= 0.0.0', '>=0.0.0'],
    ['cpan', '>= 1.2, != 1.5, < 2.0', '>=1.200.0 <1.500.0 || >1.500.0 <2.0.0'],
    ['cpan', 'v5.34', '>=5.34.0'],
    ['cpan', '== 1.002003', '1.2.3'],
    ['cpan', '', '*'],
    ['kong', '>1.0.0 <2.0.0 || v3.0.0-rc.1+b', '>1.0.0 <2.0.0 || 3.0.0-rc.1'],
    ['kong', '!=1.x', '<1.0.0-0 || >=2.0.0-0'],
    ['kong', '1.2.3.x', '>=1.2.3-0 <1.2.4-0'],
  ])('%s: %j is %s', (from, text, range) => {
    const includePrerelease = from !== 'cpan';
    expect(convertRange(text, from)).toEqual({
      range,
      includePrerelease,
      exact: true,
      warnings: [],
    });
  });

  it.each([
    ['introduced 0', '*'],
    ['introduced 0, fixed 1.2.0', '<1.2.0'],
    ['introduced 1.0.0, last_affected 1.4.2', '>=1.0.0 <=1.4.2'],
    ['last_affected 1.4.2, introduced 1.4.2', '1.4.2'],
    [
      'fixed 2.1.0, introduced 2.0.0, fixed 1.1.0, introduced 1.0.0',
      '>=1.0.0 <1.1.0 || >=2.0.0 <2.1.0',
    ],
    ['introduced 1.0.0, limit 2.0.0, limit 3.0.0', '>=1.0.0 <3.0.0'],
    ['introduced 1.0.0, limit 2.0.0, limit *', '>=1.0.0'],
    ['introduced 2.0.0, introduced 1.0.0, fixed 2.0.0, fixed 3.0.0', '>=1.0.0 <3.0.0'],
    ['introduced 1, last_affected 1.2', '>=1.0.0 <=1.2.0'],
  ])('osv: %s is %s', (written, range) => {
    const expected = { range, includePrerelease: true, exact: true, warnings: [] };
    const list = events(written);
    expect(convertRange(list, 'osv')).toEqual(expected);
    expect(convertRange(`\uFEFF{"type":"ECOSYSTEM","events":${list}}\r\n`, 'osv')).toEqual(
      expected,
    );
    expect(convertOsvEvents(Object.freeze(JSON.parse(list)))).toEqual(expected);
  });

  it('gives the recorded translation of every Maven range with plain bounds', () => {
    const recorded = readVectors('maven').filter(
      ({ args, other }) => other?.npm.range && !/[a-z-]/i.test(args[0]),
    );
    expect(recorded.length).toBeGreaterThan(20);
    for (const { args, other } of recorded) {
      const single = other.npm.range.replace(/>=(\S+) <=\1$/, '$1');
      expect(convertRange(args[0], 'maven').range).toBe(single);
    }
  });

  it.each([
    ['maven', '1.5', '1.5.0', false, /only a recommendation.*\[1\.5\.0\]/],
    ['osv', events('introduced 1, fixed 1, introduced 2'), '>=2.0.0', false, /^1\.0\.0 is both/],
    ['osv', events('introduced 2, limit 1'), '<0.0.0-0', true, /^No npm version/],
    ['kong', '>2.0.0 <1.0.0', '<0.0.0-0', true, /^No npm version/],
    ['cpan', '> v1.2.3, < v1.2.4', '<0.0.0-0', true, /^No npm version/],
  ])('%s: %s comes with a warning', (from, text, range, exact, warning) => {
    const conversion = convertRange(text, from);
    expect(conversion).toMatchObject({ range, exact, warnings: [expect.stringMatching(warning)] });
    expect([conversion, conversion.warnings].every(Object.isFrozen)).toBe(true);
  });

  it.each([
    ['maven', '[1.0,2.0-rc.1)', 5, '"2.0-rc.1" has a qualifier'],
    ['maven', '[1.0.0.RELEASE,)', 1, '"1.0.0.RELEASE" has a qualifier'],
    ['maven', 'LATEST', 0, '"LATEST" has a qualifier'],
    ['maven', '[1.2.3.4,1.2.4)', 1, '"1.2.3.4" has 4 parts'],
    ['maven', '[1,9007199254740992]', 3, '"9007199254740992" has a number above'],
    ['github', '>= 1.0, < 1.2.3.4', 10, '"1.2.3.4" has 4 parts'],
    ['github', '< 5.3.0.RELEASE', 2, '"5.3.0.RELEASE" has a suffix'],
    ['github', `< 1.0.0-${'a'.repeat(251)}`, 2, `"1.0.0-${'a'.repeat(42)}"... is longer than`],
    ['cpan', '>= 1, < 1.02_03', 8, '"1.02_03" is an alpha'],
    ['cpan', '1.0020030040', 0, '"1.0020030040" has 5 parts'],
    ['kong', '>1.0.0 <2.0.0.0', 8, '"2.0.0.0" has 4 parts'],
    ['kong', '9007199254740992.x', 0, '"9007199254740992.x" has a number above'],
  ])('%s: %s has no exact npm range', (from, text, position, reason) => {
    const convert = () => convertRange(text, from);
    expect(convert).toThrow(refusal('inexact_range', `the bound ${reason}`));
    expect(convert).toThrow(expect.objectContaining({ input: text, position }));
  });

  it.each([
    [
      events('introduced 0, fixed 2.0rc1'),
      'events[1].fixed: No exact npm range: the bound "2.0rc1"',
    ],
    ['{"type":"GIT","events":[{"introduced":"0"}]}', 'GIT range are commits'],
  ])('osv: %s has no exact npm range', (text, reason) => {
    expect(() => convertRange(text, 'osv')).toThrow(refusal('inexact_range', reason));
  });

  it.each([
    ['maven', '', 'position 0: expected a version'],
    ['maven', '>=1.0.0', 'position 0: expected a version'],
    ['github', '', 'position 0: expected "=", "<", "<=", ">" or ">="'],
    ['github', '>= 1.0.0 < 2.0.0', 'position 9: expected ","'],
    ['github', '< 2.0.0, >= 1.0.0', 'position 7: expected the end'],
    ['github', '>= 2, < 2.0', 'position 0: the lower bound must be below'],
    ['github', '< v1.0.0', 'position 2: expected a version'],
    ['cpan', '>= 1.2 < 2.0', 'position 7'],
    ['kong', '>1.0.0 ||', 'position 9'],
    ['osv', '[{"introduced" "0"}]', 'position 15'],
    ['osv', 'null', 'expected a list of events, or an object with "events"'],
    ['osv', '{"events":{}}', 'expected a list of events'],
    ['osv', '{"type":"semver","events":[]}', '"type" must be'],
    ['osv', '[]', 'needs an "introduced" event'],
    ['osv', '[null]', 'events[0] must be an object with exactly one key'],
    ['osv', '[{"introduced":"0","fixed":"1.0.0"}]', 'events[0] must be an object with exactly one'],
    ['osv', '[{"introduced":0}]', 'events[0].introduced must be a string'],
    ['osv', events('introduced 0, patched 1.0.0'), 'events[1] has the key "patched"'],
    ['osv', events('introduced 0, fixed 1, last_affected 2'), 'cannot have both'],
    [
      'osv',
      '[{"introduced":"0"},{"fixed":"2.0.2, 3.0.1"}]',
      'events[1].fixed: Invalid range "2.0.2, 3.0.1" at position 5',
    ],
    ['toString', '1.0', 'Unknown range syntax "toString"'],
    ['maven', 1, 'expected a string, found number'],
  ])('%s: %j is malformed', (from, text, reason) => {
    expect(() => convertRange(text, from)).toThrow(refusal('invalid_range', reason));
  });

  it('keeps terminal escapes out of a complaint about JSON', () => {
    expect(() => convertRange('\u001b[2J', 'osv')).toThrow(/^Invalid OSV range: \P{Cc}+$/u);
  });
});
