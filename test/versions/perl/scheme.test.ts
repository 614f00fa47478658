import { describe, expect, it } from 'vitest';
import { parseConditions } from '../../../src/versions/perl/conditions.js';
import { perl } from '../../../src/versions/perl/index.js';

const refusal = (code: string, position: number, reason: string) =>
  expect.objectContaining({ code, position, message: expect.stringContaining(reason) });

describe('perl', () => {
  it('sorts and selects by value, with developer releases in their plain order', () => {
    expect(perl.sort(['1.9', 'v1.9.0', '1.10', '1.10_01'])).toEqual([
      'v1.9.0',
      '1.10',
      '1.10_01',
      '1.9',
    ]);
    expect(perl.maxSatisfying(['1.2', '1.2_01', '2'], '< 2')).toBe('1.2_01');
    expect(perl.parse('1.2_01')).toMatchObject({ isPrerelease: true, build: [] });
  });

  it('gives values that cannot be changed', () => {
    const { conditions } = perl.requirement('>= 1.2');
    const version = conditions[0]?.version;
    for (const value of [perl, conditions, conditions[0], version, version?.parts]) {
      expect(value).toSatisfy((each) => typeof each === 'object' && Object.isFrozen(each));
    }
  });

  it('prints what it can read back where Perl does not', () => {
    expect(perl.declare('.1').stringify()).toBe('v.1');
    expect(perl.declare('.1').toString()).toBe('v0.1');
    expect(perl.declare('undef')).toBe(perl.undef);
  });

  it('reads any JSON leniently, as a version that is safe to print', () => {
    for (const json of ['"1.2-TRIAL"', '{', '', '"2147483648"', undefined as never]) {
      const version = perl.fromJSONOrUndef(json);
      expect([version.isUndef, `${version}`, version.toJSON()]).toEqual([true, '0', 'undef']);
    }
  });

  it('tells decimal from dotted by pattern', () => {
    const matching = (text: string) =>
      Object.entries(perl.patterns).flatMap(([name, pattern]) => (pattern.test(text) ? name : []));
    expect(matching('1.2')).toEqual(['lax', 'laxDecimal', 'strict', 'strictDecimal']);
    expect(matching('v1.2.3')).toEqual(['lax', 'laxDotted', 'strict', 'strictDotted']);
    expect(matching('1.2.3')).toEqual(['lax', 'laxDotted']);
    expect(matching('1.2\n')).toEqual([]);
  });
});

describe('ranges', () => {
  it.each([
    ['< 1', 'union', '> 1', '!= 1'],
    ['< 1', 'union', '>= 1', '0'],
    ['== 1', 'union', '> 2, < 4, != 3', '== 1 || > 2, < 4, != 3'],
    ['< 0', 'union', '2', '2'],
    ['< 1', 'intersect', '> 2', '< 0'],
    ['<= 1.5', 'intersect', 'v1.500', '== v1.500.0'],
  ] as const)('prints %s %s %s as %s', (a, operation, b, text) => {
    expect(perl.parseRange(a)[operation](b).toString()).toBe(text);
  });

  it('lists the conditions of each alternative', () => {
    const listed = parseConditions('1.2, != v1.5||< 1').map((conditions) =>
      conditions.map(({ operator, version }) => `${operator} ${version}`),
    );
    expect(listed).toEqual([['>= 1.2', '!= v1.5'], ['< 1']]);
  });

  it('makes a requirement of a range, unless it needs alternatives', () => {
    const range = perl.parseRange('1.2');
    expect(perl.requirement(range.intersect('< 2')).toURLString()).toBe('>=1.2,<2');
    expect(() => perl.requirement(range.union('< 1'))).toThrow('cannot have alternatives');
  });
});

describe('errors', () => {
  it.each([
    ['parse', '', 0, 'expected a version number, found the end'],
    ['parse', '1.2;', 3, 'expected the end of the version, found ";"'],
    ['parse', '1.2_', 4, 'expected a digit'],
    ['parse', 'v1.2.', 5, 'expected a digit'],
    ['parse', 'v1.2147483648', 3, 'cannot exceed 2147483647'],
    ['parse', 'v1.0_00000000001', 3, '10 digits'],
    ['declare', '.1_', 3, 'expected a digit'],
    ['parseStrict', '01.2', 0, 'leading zero'],
    ['parseStrict', 'v1.2', 4, 'at least three parts'],
    ['parseStrict', 'v1.2.1000', 5, 'at most three digits'],
    ['parseStrict', '1.2_3', 3, 'the end of a strict version'],
    ['fromJSON', '[1]', 0, 'expected a JSON string or number'],
  ] as const)('%s says where %j goes wrong', (read, text, position, reason) => {
    expect(() => perl[read](text)).toThrow(refusal('invalid_version', position, reason));
  });

  it.each([
    ['>= 1.2 < 2', 7, 'expected "," and another condition, found "<"'],
    ['>= 1, = 2', 6, 'equality is written "=="'],
    ['>= 2, != 3, <= 1', 12, 'contradicts'],
    ['1, < 2147483648', 5, 'cannot exceed'],
    ['1 ||', 4, 'expected a version number'],
    ['|| 1', 0, 'expected a version number'],
    ['1, || 2', 3, 'expected a version number'],
    ['1 | 2', 2, 'found "|"'],
  ])('parseRange says where %j goes wrong', (text, position, reason) => {
    expect(() => perl.parseRange(text)).toThrow(refusal('invalid_range', position, reason));
  });

  it('refuses a condition that is more or less than one comparison', () => {
    const build = (condition: unknown) => () => perl.requirement([condition as never]);
    expect(build({ operator: '~', version: '1' })).toThrow('the operator at index 0');
    expect(build(null)).toThrow('the operator at index 0');
    expect(build({ operator: '>', version: '1, < 2' })).toThrow('Invalid version');
    expect(() => perl.requirement(1.2 as never)).toThrow('found number');
  });
});

// A quadratic parser or pattern would not finish these.
describe('long input', () => {
  const COUNT = 200_000;

  it('is matched and refused in one pass', () => {
    const texts = ['1'.repeat(COUNT), '1.'.repeat(COUNT), `v${'11.'.repeat(COUNT)}`];
    for (const text of [...texts, `.${'1'.repeat(COUNT)}_1`].map((each) => `${each}x`)) {
      expect(Object.values(perl.patterns).some((pattern) => pattern.test(text))).toBe(false);
      expect(perl.isValid(text)).toBe(false);
    }
  });

  it('may set one long bound against many short ones', () => {
    const exclusions = Array.from({ length: COUNT / 4 }, (_, index) => `!= ${index + 2}, >= 1`);
    const range = perl.parseRange(`>= v1${'.0'.repeat(COUNT)}.1, ${exclusions.join(', ')}`);
    expect(['1', '1.5', '7'].map((each) => range.contains(each))).toEqual([false, true, false]);
  });
});
