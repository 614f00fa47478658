import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { MAX_DOCUMENT_BYTES } from '../../src/json/limits.js';
import { measure } from '../../src/json/measure.js';
import { parseYaml } from '../../src/json/parse-yaml.js';
import { printJson, printPretty } from '../../src/json/print.js';
import { refusalOf, values } from './support.js';

const compact = (yaml: string) => printJson(parseYaml(yaml));
const lines = (count: number, line: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => `${line(index)}\n`).join('');

describe('YAML scalars', () => {
  it.each(['no', 'on', 'y', '2024-01-02', '12:30', '1_000', '0b1', '1.2.3', '.', '-0x1', '<<'])(
    'keeps %s a string',
    (text) => expect(compact(`a: ${text}`)).toBe(`{"a":"${text}"}`),
  );

  it.each([
    ['1.10', '1.10'],
    ['123456789012345678901', '123456789012345678901'],
    ['1e3', '1e3'],
    ['-0', '-0'],
    ['0x1F', '31'],
    ['0xFFFFFFFFFFFFFFFF', '18446744073709551615'],
    ['0o17', '15'],
    ['+1', '1'],
    ['-.5', '-0.5'],
    ['1.', '1.0'],
    ['1.E+3', '1.0E+3'],
    ['00.50', '0.50'],
    ['', 'null'],
    ['~', 'null'],
    ['True', 'true'],
    ['FALSE', 'false'],
    ['"0755"', '"0755"'],
    ['!!str 1', '"1"'],
    ['! 1', '"1"'],
    ['!!int "1"', '1'],
    ['!!float 1', '1'],
    ['!!seq [!!map {}]', '[{}]'],
    ['|\n  1\n', '"1\\n"'],
  ])('reads %j as %s', (yaml, json) => {
    expect(compact(`a: ${yaml}`)).toBe(`{"a":${json}}`);
  });
});

describe('YAML structure', () => {
  it.each([
    ['1.10: a\n0755: b\n~: c\nTrue: d', '{"1.10":"a","0755":"b","~":"c","True":"d"}'],
    ['__proto__: {a}', '{"__proto__":{"a":null}}'],
    ['---\na: [b: 1]\n...\n', '{"a":[{"b":1}]}'],
    ['[&x 1, *x, &x 2, *x]', '[1,1,2,2]'],
    ['[&x [&x 1], *x]', '[[1],1]'],
    ['[{&k 0x1: a}, *k, {*k : b}]', '[{"0x1":"a"},1,{"0x1":"b"}]'],
    ['{<<: {a: 1, b: 1}, c: 2, a: 2}', '{"a":2,"b":1,"c":2}'],
    ['{b: 2, <<: {a: 1, b: 1}}', '{"b":2,"a":1}'],
    ['{<<: [{a: 1}, {a: 2, b: 2}]}', '{"a":1,"b":2}'],
    ['[&l [{a: 1}], {<<: *l}]', '[[{"a":1}],{"a":1}]'],
    ['[&m {a: 1}, {!!merge <<: *m}]', '[{"a":1},{"a":1}]'],
    ['{"<<": {a: 1}}', '{"<<":{"a":1}}'],
    ['%YAML 1.1\n---\na: [true, 1.5, "no", b]', '{"a":[true,1.5,"no","b"]}'],
  ])('reads %j', (yaml, json) => {
    expect(compact(yaml)).toBe(json);
  });

  it.each(['\n', '\r\n', '\r'])('reads and counts lines ending with %j', (end) => {
    const text = ['a: |', '  b', '  c', 'd: "e', '  f" # note', ''].join(end);
    expect(compact(text)).toBe('{"a":"b\\nc\\n","d":"e f"}');
    expect(refusalOf(() => parseYaml(`${text}a: 1`))).toMatchObject({
      message: 'line 6, column 1: duplicate key "a"',
      place: { offset: text.length },
    });
  });

  it('reads JSON as JSON does', () => {
    fc.assert(
      fc.property(values, (value) => {
        expect(compact(printPretty([value]))).toBe(printJson([value]));
      }),
    );
  });
});

describe('YAML refusals', () => {
  const refusal = (yaml: string) => {
    const { code, place, reason } = refusalOf(() => parseYaml(yaml));
    return [code, `${place?.line}:${place?.column} ${reason}`];
  };

  it.each([
    [
      'mode: 0755',
      '1:7 "0755" is ambiguous because of its leading zero; quote it, drop the zero, or start an octal number with 0o',
    ],
    ['a: -.inf', '1:4 "-.inf" has no JSON form; quote it to keep it as text'],
    ['a: .NaN', '1:4 ".NaN" has no JSON form; quote it to keep it as text'],
    ['a: 1\n---\nb: 2', '2:1 a second YAML document starts here; keep one document in a file'],
    [
      'a: !Ref b',
      '1:4 the tag "!Ref" is not supported here; remove it, or put it inside the quotes, as in "!Ref b"',
    ],
    ['a: !!set\n  ? b', '1:4 the tag "!!set" is not supported here; remove it'],
    ['a: !!int b', '1:10 "b" is not a valid !!int'],
    ['a: {{ b }}', '1:5 a key must be a scalar; quote text that starts with { or ['],
    ['a: &x [*x]', '1:8 the alias "*x" is circular'],
    ['a: &x {<<: *x}', '1:12 the alias "*x" is circular'],
    ['<<: 1', '1:1 the merge key "<<" needs a mapping or a list of mappings'],
    ['a:\n\u00A0 b: 1', '2:1 found a no-break or other special space; use ordinary spaces'],
    ['a:\n  b:\u00A01', '2:3 found a no-break or other special space; use ordinary spaces'],
    ['a:\n  -\u00A0b', '2:3 found a no-break or other special space; use ordinary spaces'],
  ])('does not support %j', (yaml, message) => {
    expect(refusal(yaml)).toEqual(['unsupported_yaml', message]);
  });

  it.each(['no', '1_000', '12:30', '0b1', '0o17', '1e3'])('finds %s ambiguous in 1.1', (text) => {
    expect(refusal(`%YAML 1.1\n---\na: ${text}`)).toEqual([
      'unsupported_yaml',
      `3:4 "${text}" means different things in YAML 1.1 and 1.2; quote it, or remove the %YAML 1.1 line`,
    ]);
  });

  it.each([
    ['@extends: core/^1', '1:1 YAML reserves "@"; put "@extends" in quotes'],
    ['a:\n  b: 1\n  @unset: [c]', '3:3 YAML reserves "@"; put "@unset" in quotes'],
    ['a: {@extends: b}', '1:5 YAML reserves "@"; put "@extends" in quotes'],
    ['a:\n\tb: 1', '2:1 YAML is indented with spaces, not tabs'],
    ['a: b: c', '1:4 unexpected mapping; check the indentation, or quote a value that has ": "'],
    ['a: 1\nb:2\nc: 3', '2:1 expected "key: value" on one line; is a colon or a space missing?'],
    ['a: "b', '1:6 missing closing "quote'],
    ['a: [[,,]]', '1:7 unexpected , in flow sequence'],
    [']', '1:1 unexpected flow-seq-end token in YAML document: "]"'],
    ['a: *.js', '1:4 the alias "*.js" has no anchor before it; quote it if it is text'],
    ['a: 1\n<<<<<<< HEAD\nb: 1\n=======\nb: 2\n>>>>>>> x', '2:1 unresolved merge conflict'],
    ['a: \u0000', '1:4 YAML cannot hold the control character U+0000'],
    ['%YAML 2.0\n---\na: 1', '1:7 unsupported YAML version 2.0'],
  ])('finds the syntax error in %j', (yaml, message) => {
    expect(refusal(yaml)).toEqual(['syntax_error', message]);
  });

  it.each([
    ['1: a\n"1": b', '2:1 duplicate key "1"'],
    ['<<: {a: 1}\na: 2\na: 3', '3:1 duplicate key "a"'],
    ['<<: {}\n<<: {}', '2:1 duplicate key "<<"; to merge several mappings, write <<: [*a, *b]'],
  ])('finds the duplicate in %j', (yaml, message) => {
    expect(refusal(yaml)).toEqual(['duplicate_key', message]);
  });

  it.each(['', '\n', ' \r\n'])('calls %j empty', (yaml) => {
    expect(refusalOf(() => parseYaml(yaml)).code).toBe('empty_document');
  });
});

describe('YAML limits', () => {
  const nested = (levels: number, inner = '') => '['.repeat(levels) + inner + ']'.repeat(levels);

  it.each([
    ['flow', (levels: number) => nested(levels)],
    ['block', (levels: number) => `${'- '.repeat(levels)}a`],
    ['aliased', (levels: number) => `- &x ${nested(100)}\n- ${nested(levels - 101, '*x')}`],
    ['merged', (levels: number) => `- &x {a: []}\n- ${nested(levels - 3, '{<<: [*x]}')}`],
  ])('takes 128 levels of %s nesting and no more', (_, yaml) => {
    expect(measure(parseYaml(yaml(128))).nesting).toBe(128);
    expect(refusalOf(() => parseYaml(yaml(129))).code).toBe('too_deep');
  });

  it.each(['[', '{a: ', '- ', '? ', ': ', '[a: '])('refuses %j 200,000 times over', (opening) => {
    expect(refusalOf(() => parseYaml(opening.repeat(200_000)))).toMatchObject({
      code: 'too_deep',
      reason: 'nesting is deeper than 128 levels',
    });
  });

  it.each([
    ['doubling lists', `- &a0 [x]\n${lines(60, (n) => `- &a${n + 1} [*a${n}, *a${n}]`)}`],
    ['a long string', `- &s ${'x'.repeat(100_000)}\n${lines(100, () => '- *s')}`],
    ['a long key', `- &s ${'x'.repeat(100_000)}\n${lines(100, () => '- *s : 1')}`],
    ['merges', `- &m {a: ${'x'.repeat(100_000)}}\n${lines(100, () => '- <<: *m')}`],
    [
      'idle merges',
      `- &m\n${lines(2000, (n) => `  k${n}:`)}- <<: [${'*m,'.repeat(300)}]\n`.repeat(4),
    ],
  ])('refuses a bomb of %s', (_, yaml) => {
    expect(refusalOf(() => parseYaml(yaml)).code).toBe('too_large');
  });

  it('takes an expansion of exactly the limit', () => {
    const half = 'x'.repeat((MAX_DOCUMENT_BYTES - '["","",10]'.length) / 2);
    expect(measure(parseYaml(`[&s ${half}, *s, 10]`)).bytes).toBe(MAX_DOCUMENT_BYTES);
    expect(refusalOf(() => parseYaml(`[&s ${half}, *s, 100]`)).code).toBe('too_large');
  });

  it('takes thousands of uses of an anchor', () => {
    const yaml = `- &base {a: 1}\n${lines(2000, () => '- [*base, {<<: *base}]')}`;
    expect(compact(yaml)).toBe(`[{"a":1}${',[{"a":1},{"a":1}]'.repeat(2000)}]`);
  });
});

it.each(['# note', '---\n# note\n'])('reads %j as an empty object', (yaml) => {
  expect(parseYaml(yaml)).toEqual(new Map());
});
