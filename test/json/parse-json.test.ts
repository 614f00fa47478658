import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { JsonError } from '../../src/json/errors.js';
import { parseEnvelopeTask, parseJson, parseJsonTask } from '../../src/json/parse-json.js';
import { toPlain } from '../../src/json/plain.js';
import { printJson, printPretty } from '../../src/json/print.js';
import { runAtOnce } from '../../src/support/task.js';
import { refusalOf, values } from './support.js';

describe('parseJson', () => {
  it.each([
    '[9007199254740993,2.0,1e3,-0,1E+400]',
    '{"b":1,"2":2,"1":3,"":4}',
    '{"__proto__":{"a":1},"constructor":null}',
    '["\\ud800","\\udc00x","\\u0000"]',
    '["http://a/*b*/"]',
  ])('keeps %s as it is', (text) => {
    expect(printJson(parseJson(text))).toBe(text);
  });

  it.each([
    ['{"a": [1, 2,], }', '{"a":[1,2]}'],
    ['// a\r{/**/"a"/* b */:// c\n1// d\r\n} // e', '{"a":1}'],
    ['[/* * / */]', '[]'],
    ['"\\u00e9\\/"', '"é/"'],
  ])('reads %j as %s', (text, compact) => {
    expect(printJson(parseJson(text))).toBe(compact);
  });

  it.each([
    ["{'a': 1}", 2, 'JSON needs double quotes, not single quotes'],
    ['{"a": “b”}', 7, 'JSON needs straight double quotes, not curly quotes'],
    ['{name: 1}', 2, 'the key "name" needs double quotes'],
    ['{"a": 1 "b": 2}', 9, 'a comma is missing before this'],
    ['[1 2]', 4, 'a comma is missing before this'],
    ['[NaN]', 2, '"NaN" has no JSON form; use null or a string'],
    ['[-Infinity]', 2, '"-Infinity" has no JSON form; use null or a string'],
    ['[True]', 2, '"True" must be written in lower case'],
    ['[None]', 2, '"None" is written null in JSON'],
    ['[01]', 2, '"01" has a leading zero; drop it, or put the value in double quotes'],
    ['[1.2.3]', 2, '"1.2.3" is not a JSON number; correct it, or put it in double quotes'],
    ['[nullable]', 2, '"nullable" is not a JSON value; put text in double quotes'],
    ['{"a":\u00A01}', 6, 'found a no-break space (U+00A0); use an ordinary space'],
    ['[\u200B]', 2, 'expected a value, found the invisible character U+200B'],
    ['{ # note', 3, 'comments in JSON start with //, not #'],
    ['<<<<<<< HEAD', 1, 'unresolved merge conflict'],
    ['{} more', 4, 'expected the end of the text, found "more"'],
    ['{"a" = 1}', 6, 'expected ":" after the key, found "="'],
    ['{"a": 1', 8, 'expected "," or "}", found the end of the text'],
    ['[1}', 3, 'expected "," or "]", found "}"'],
    ['[1,,]', 4, 'expected a value, found ","'],
    ['{,}', 2, 'expected a key in double quotes, found ","'],
    ['["a\n"]', 2, 'this string is not closed on its line'],
    ['["C:\\Users"]', 5, 'invalid escape "\\\\U"; write a backslash as \\\\'],
    ['["a\tb"]', 4, 'a string cannot hold the control character U+0009; write \\t'],
    ['{} /* note', 4, 'this comment is never closed'],
    ['["😀" x]', 6, 'a comma is missing before this'],
  ])('refuses %j', (text, column, reason) => {
    expect(refusalOf(() => parseJson(text))).toMatchObject({
      code: 'syntax_error',
      reason,
      place: { line: 1, column },
    });
  });

  it.each(['\n', '\r\n', '\r'])('places a duplicate key in lines ending with %j', (end) => {
    const text = ['{', '  "a": 1,', '      "\\u0061": 2}'].join(end);
    expect(refusalOf(() => parseJson(text))).toMatchObject({
      code: 'duplicate_key',
      message: 'line 3, column 7: duplicate key "a"',
      place: { offset: text.indexOf('"\\u') },
    });
  });

  it('cuts long text short in a message', () => {
    const key = 'k'.repeat(1000);
    const { reason } = refusalOf(() => parseJson(`{"${key}":1,"${key}":2}`));
    expect(reason).toBe(`duplicate key "${'k'.repeat(40)}…"`);
  });

  it.each(['', ' \n', '// note', '/* note */'])('calls %j empty', (text) => {
    expect(refusalOf(() => parseJson(text)).code).toBe('empty_document');
  });

  it('limits nesting', () => {
    const nested = (levels: number) => '['.repeat(levels) + ']'.repeat(levels);
    expect(printJson(parseJson(nested(128)))).toBe(nested(128));
    expect(printJson(runAtOnce(parseEnvelopeTask(nested(133))))).toBe(nested(133));
    for (const levels of [129, 200_000]) {
      expect(refusalOf(() => parseJson(nested(levels)))).toMatchObject({
        code: 'too_deep',
        message: 'line 1, column 129: nesting is deeper than 128 levels',
      });
    }
  });

  it('pauses in a long text, while others are parsed', () => {
    const text = JSON.stringify(Array.from({ length: 20_000 }, (_, id) => ({ id })));
    const task = parseJsonTask(text);
    expect(task.next().done).toBe(false);
    parseJson('{"other": [1, true]}');
    expect(printJson(runAtOnce(task))).toBe(text);
  });

  it('reads back what is printed', () => {
    fc.assert(
      fc.property(values, (value) => {
        const text = printJson(value);
        expect(printJson(parseJson(text))).toBe(text);
        expect(printJson(parseJson(printPretty(value)))).toBe(text);
        expect(JSON.stringify(toPlain(parseJson(text)))).toBe(JSON.stringify(JSON.parse(text)));
      }),
    );
  });

  it('agrees with JSON.parse on texts without comments or trailing commas', () => {
    const pieces = fc.constantFrom(...'[]{}:"\\ -+.e01u\t', '"a"', 'true', 'null', ',1');
    const attempt = (parse: () => unknown, refusal: new (...args: never[]) => Error) => {
      try {
        return JSON.stringify(parse());
      } catch (error) {
        if (error instanceof refusal) return undefined;
        throw error;
      }
    };
    fc.assert(
      fc.property(fc.string({ unit: pieces, maxLength: 5 }), (inner) => {
        for (const text of [inner, `[${inner}]`, `"${inner}"`, `{"k":${inner}}`]) {
          const expected = attempt(() => JSON.parse(text), SyntaxError);
          expect(attempt(() => toPlain(parseJson(text)), JsonError)).toBe(expected);
        }
      }),
      { numRuns: 3000 },
    );
  });
});
