import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeText } from '../../src/json/decode.js';
import { MAX_DOCUMENT_BYTES } from '../../src/json/limits.js';
import { printJson, printPretty } from '../../src/json/print.js';
import { formatOfFile, readDocument } from '../../src/json/read.js';
import { refusalOf, values } from './support.js';

const utf8 = (text: string) => Buffer.from(text);
const utf16le = (text: string) => Buffer.from(text, 'utf16le');
const utf16be = (text: string) => utf16le(text).swap16();
const latin1 = (text: string) => Buffer.from(text, 'latin1');

describe('decodeText', () => {
  it.each([utf8, utf16le, utf16be])('needs no mark, whatever comes first (%#)', (encode) => {
    for (const text of ['', '{}', '名前: 一\n', 'a: \uFFFD😀']) {
      expect(decodeText(encode(text))).toBe(text);
    }
  });

  it('does not take one stray NUL for UTF-16', () => {
    expect(decodeText(utf8('{"a":1}\0'))).toBe('{"a":1}\0');
  });

  it.each([
    [latin1('{\r\n "caf\xE9": 1}'), 'line 2, column 6: byte 0xE9 is not valid UTF-8'],
    [latin1('\xEF\xBB\xBF\xEF\xBF\xBD\x93'), 'line 1, column 2: byte 0x93 is not valid UTF-8'],
    [latin1('ab\xEF\xBF'), 'line 1, column 3: byte 0xEF is not valid UTF-8'],
    [utf16be('\uFEFFa\nb\uD800c'), 'line 2, column 2: half a character is not valid UTF-16'],
    [utf16le('abc').subarray(0, 5), 'line 1, column 3: half a character is not valid UTF-16'],
    [latin1('\xFF\xFE\0\0{\0\0\0'), 'the text is UTF-32 or binary data'],
    [latin1('\0\0\0{\0\0\0}'), 'the text is UTF-32 or binary data'],
  ])('refuses invalid bytes (%#)', (bytes, message) => {
    expect(refusalOf(() => decodeText(bytes))).toMatchObject({
      code: 'invalid_encoding',
      message: `${message}; save the file as UTF-8`,
    });
  });
});

describe('readDocument', () => {
  it('gives the same value from every format, encoding and line end', async () => {
    await fc.assert(
      fc.asyncProperty(
        values,
        fc.constantFrom('json', 'yaml'),
        fc.constantFrom(utf8, utf16le, utf16be),
        fc.constantFrom('', '\uFEFF'),
        fc.constantFrom('\n', '\r\n', '\r'),
        async (value, format, encode, mark, end) => {
          const document = new Map([['a', value]]);
          const bytes = encode(mark + printPretty(document).replaceAll('\n', end));
          expect(printJson(await readDocument(bytes, format))).toBe(printJson(document));
        },
      ),
      { numRuns: 300 },
    );
  });

  it.each([
    ['[]', 'an array'],
    ['"a"', 'a string'],
    ['1', 'a number'],
    ['true', 'a boolean'],
    ['null', 'null'],
  ])('refuses %s at the top level', async (text, kind) => {
    for (const format of ['json', 'yaml'] as const) {
      await expect(readDocument(utf8(text), format)).rejects.toMatchObject({
        code: 'not_an_object',
        message: `the top level must be an object, not ${kind}`,
      });
    }
  });

  it('limits the size as received', async () => {
    const text = '{}'.padEnd(MAX_DOCUMENT_BYTES);
    expect((await readDocument(utf8(text), 'json')).size).toBe(0);
    await expect(readDocument(utf8(`${text} `), 'json')).rejects.toMatchObject({
      code: 'too_large',
      message: 'the document is larger than 8 MiB as received',
    });
  });
});

it.each([
  ['1.0.0.yaml', 'yaml'],
  ['core/1.0.0.YML', 'yaml'],
  ['1.0.0.jsonc', 'json'],
  ['a.yaml.json', 'json'],
  ['-', 'json'],
])('formatOfFile reads %s as %s', (name, format) => {
  expect(formatOfFile(name)).toBe(format);
});
