import { describe, expect, it } from 'vitest';
import { kong, type Scheme, semver } from '../../../src/versions/index.js';

const MAX = '18446744073709551615';
const MAX_REVISION = '9223372036854775807';
const LAST = `${MAX}.${MAX}.${MAX}.${MAX_REVISION}`;
const loose = { loose: true };

describe('a version', () => {
  it('has revision 0 if it writes none', () => {
    expect(kong.parse('1.2.3')).toMatchObject({ revision: 0, hasRevision: false });
    expect(kong.parse('1.2.3.0')).toMatchObject({ revision: 0, hasRevision: true });
  });

  it('is immutable, and is its text in JSON', () => {
    const version = kong.parse('v1.2.3.4-rc.1+b');
    expect([version, version.prerelease, version.build].every(Object.isFrozen)).toBe(true);
    expect(JSON.stringify(version)).toBe('"1.2.3.4-rc.1+b"');
  });

  it('is not taken from another scheme', () => {
    const scheme: Scheme = kong;
    expect(() => scheme.parse(semver.parse('1.2.3'))).toThrow('a string or a kong version');
  });
});

describe('a range', () => {
  it.each([
    ['> 1.0.0 < 3.0.0 !2.0.3-beta.2', '>1.0.0 <3.0.0 !=2.0.3-beta.2'],
    ['! 1.0.0', '!=1.0.0'],
    ['== v1.2.3.4', '1.2.3.4'],
    ['1.x || 2.x', '>=1.0.0-0 <3.0.0-0'],
    ['1.2.x.x', '>=1.2.0-0 <1.3.0-0'],
    ['!=1.2.3.x', '<1.2.3-0 || >=1.2.4-0'],
    ['<1.0.0 || >=1.0.0.0', '>=0.0.0-0'],
    ['>2.0.0 <1.0.0', '<0.0.0-0'],
    [`1.${MAX}.x`, `>=1.${MAX}.0-0 <2.0.0-0`],
    [`${MAX}.x`, `>=${MAX}.0.0-0`],
    [`>${MAX}.x`, '<0.0.0-0'],
  ])('%s prints as %s', (text, printed) => {
    expect(kong.parseRange(text).toString()).toBe(printed);
    expect(kong.parseRange(printed).equals(text)).toBe(true);
  });

  it.each([
    ['<0.0.0-0', true],
    ['<0.0.0', false],
    ['>1.2.3 <1.2.4', false],
    ['>1.2.3 <1.2.3.1', false],
    ['>1.2.3 <1.2.3.1-0', true],
    ['>1.2.3-a <1.2.3-a.0', true],
    [`>1.2.3.${MAX_REVISION} <1.2.4-0`, true],
    [`>1.${MAX}.${MAX}.${MAX_REVISION} <2.0.0-0`, true],
    [`>=${LAST}`, false],
    [`>${LAST}`, true],
  ])('%s is empty: %s', (text, isEmpty) => {
    expect(kong.parseRange(text).isEmpty()).toBe(isEmpty);
  });

  it.each([false, true])('takes in the pre-releases under a wildcard (loose: %s)', (loose) => {
    const versions = ['0.9.9.9', '1.0.0-rc.1', '1.9.0.1-rc.1', '2.0.0-rc.1'];
    const matching = versions.filter((version) => kong.satisfies(version, '1.x', { loose }));
    expect(matching).toEqual(['1.0.0-rc.1', '1.9.0.1-rc.1']);
  });

  it('can exclude many versions', () => {
    const text = Array.from({ length: 30_000 }, (_, index) => `!=1.0.0.${index}`).join(' ');
    expect(kong.parseRange(text).toString()).toBe(text);
  });
});

describe('loose matching', () => {
  it('chooses among the matches by the total order', () => {
    const versions = ['1.2.3.2', '1.2.3.10', '1.2.3', '1.2.3.10-rc.1', '1.2.4'];
    expect(kong.maxSatisfying(versions, '== 1.2.3')).toBe('1.2.3');
    expect(kong.maxSatisfying(versions, '== 1.2.3', loose)).toBe('1.2.3.10');
    expect(kong.maxSatisfying(versions, '>1.2.3 <1.2.4', loose)).toBeNull();
  });

  it('is refused where a set is given or wanted', () => {
    expect(() => kong.satisfies('1.2.3', kong.parseRange('1.2.3'), loose)).toThrow('as text');
    expect(() => kong.parseRange('1.2.3', loose as object)).toThrow('makes no set');
  });
});

describe('what a gateway reports', () => {
  it.each([
    ['3.0.0.0-beta1-enterprise-edition', '3.0.0.0-beta1+enterprise'],
    ['3.0.0.0-rc.1-enterprise-edition', '3.0.0.0-rc.1+enterprise'],
    ['2.0.4.1-enterprise-k8s', '2.0.4.1+enterprise-k8s'],
    ['2.8.1enterprise', '2.8.1+enterprise'],
    ['0.14.2rc1+b.5', '0.14.2-rc1+b.5'],
    ['0.33-1-2', '0.33.1-2'],
    ['k8s 10.2', '10.2.0'],
  ])('%s is %s', (text, version) => {
    expect(kong.parseReported(text)).toStrictEqual(kong.parse(version));
  });
});

describe('an error says where', () => {
  it.each([
    ['parse', '1.2', 3, 'expected "." and the patch number'],
    ['parse', '1.2.3.', 6, 'expected the revision'],
    ['parse', '1.2.3.04', 6, 'leading zero'],
    ['parse', '1.2.3.4.5', 7, 'expected the end of the version'],
    ['parse', '1.2.x', 4, 'only a range can have a wildcard'],
    ['parse', '1.18446744073709551616.0', 2, `cannot exceed ${MAX}`],
    ['parse', '1.0.0-a.18446744073709551616', 8, `cannot exceed ${MAX}`],
    ['parse', '1.0.0.9223372036854775808', 6, `cannot exceed ${MAX_REVISION}`],
    ['parseRange', '', 0, 'found the end'],
    ['parseRange', '~1.x', 0, 'found "~"'],
    ['parseRange', '1.0.0||2.0.0', 5, 'expected a space or the end'],
    ['parseRange', '1.0.0 ||2.0.0', 8, 'a space and a condition after "||"'],
    ['parseRange', '1.0.0 | 2.0.0', 7, 'a second "|"'],
    ['parseRange', '>=1.0.0 <2.0', 12, 'the patch number'],
    ['parseReported', 'next', 0, 'no major and minor number'],
    ['parseReported', 'kong/1.02', 7, 'leading zero'],
    ['parseReported', 'kong/1.2.3-a b', 12, 'expected the end of the version'],
  ] as const)('%s %j, at %i', (method, input, position, reason) => {
    const code = method === 'parseRange' ? 'invalid_range' : 'invalid_version';
    expect(() => kong[method](input)).toThrow(
      expect.objectContaining({ code, input, position, message: expect.stringContaining(reason) }),
    );
  });

  it.each(['parse', 'parseRange', 'parseReported'] as const)('%s, for a huge number', (method) => {
    const digits = '9'.repeat(2_000_000);
    expect(() => kong[method](digits)).toThrow('at position 0');
    expect(() => kong[method](`1.0.0.0-${digits}`)).toThrow('at position 8');
  });
});
