import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { equal } from '../../src/json/equal.js';
import { measure } from '../../src/json/measure.js';
import { parseJson } from '../../src/json/parse-json.js';
import { fromPlain, toPlain } from '../../src/json/plain.js';
import { formatPointer, parsePointer, valueAt } from '../../src/json/pointer.js';
import { printJson, printPretty } from '../../src/json/print.js';
import { JsonNumber, type JsonValue } from '../../src/json/value.js';
import { refusalOf, strings, values, viewOf } from './support.js';

it('prints as JSON.stringify does', () => {
  fc.assert(
    fc.property(values.map(toPlain), (data) => {
      expect(printJson(fromPlain(data))).toBe(JSON.stringify(data));
      expect(printPretty(fromPlain(data))).toBe(JSON.stringify(data, null, 2));
    }),
  );
});

it('needs no more of an object than its interface', () => {
  const view = viewOf({ a: viewOf({}), b: [true] });
  const text = '{"a":{},"b":[true]}';
  expect(printJson(view)).toBe(text);
  expect(printPretty(view)).toBe(JSON.stringify(JSON.parse(text), null, 2));
  expect(equal(parseJson(text), view)).toBe(true);
  expect(measure(view)).toEqual({ bytes: text.length, nesting: 2 });
  expect(valueAt(view, ['b', '0'])).toBe(true);
  expect(toPlain(view)).toEqual(JSON.parse(text));
  expect(printJson(fromPlain(view))).toBe(text);
});

describe('equal', () => {
  it.each([
    ['2', '2.0'],
    ['1', '"1"'],
    ['{"a":1,"b":1}', '{"b":1,"a":1}'],
    ['{"a":1}', '{"a":1,"b":1}'],
    ['[1]', '[1,1]'],
    ['[]', '{}'],
    ['null', '{}'],
  ])('tells %s from %s', (a, b) => {
    expect(equal(parseJson(a), parseJson(b))).toBe(false);
    expect(equal(parseJson(b), parseJson(a))).toBe(false);
  });

  it('holds exactly when the texts are the same', () => {
    fc.assert(
      fc.property(values, values, (a, b) => {
        expect(equal(a, parseJson(printJson(a)))).toBe(true);
        expect(equal(a, b)).toBe(printJson(a) === printJson(b));
      }),
    );
  });
});

describe('measure', () => {
  it('gives the size of the printed text', () => {
    fc.assert(
      fc.property(values, (value) => {
        expect(measure(value).bytes).toBe(Buffer.byteLength(printJson(value)));
      }),
      { numRuns: 500 },
    );
  });

  it.each([
    ['1', 0],
    ['{}', 1],
    ['[[],{"a":[1]},2]', 3],
  ])('finds that %s has nesting %i', (text, nesting) => {
    expect(measure(parseJson(text)).nesting).toBe(nesting);
  });

  it('visits a shared subtree once', () => {
    let value: JsonValue = 'x'.repeat(1_000_000);
    for (let level = 0; level < 60; level++) value = [value, value];
    expect(measure(value).nesting).toBe(60);
    expect(measure(value).bytes).toBeGreaterThan(2 ** 79);
  });
});

describe('pointers', () => {
  it('escapes and reads back any path', () => {
    expect(formatPointer(['a/b', '~1', '', 0])).toBe('/a~1b/~01//0');
    fc.assert(
      fc.property(fc.array(strings), (path) => {
        expect(parsePointer(formatPointer(path))).toEqual(path);
      }),
    );
  });

  it.each(['a', 'a/b', '/~', '/~2', '#/a'])('refuses %s', (text) => {
    expect(parsePointer(text)).toBeUndefined();
  });

  it.each([
    [['a', '1', ''], null],
    [['a', '0'], 'text'],
    [['a', '0', '0'], undefined],
    [['a', '01'], undefined],
    [['a', '-'], undefined],
    [['a', 'length'], undefined],
    [['b', 'c'], undefined],
  ])('finds at %j: %j', (path, expected) => {
    expect(valueAt(parseJson('{"a":["text",{"":null}]}'), path)).toBe(expected);
  });
});

describe('plain data', () => {
  it('makes __proto__ an own property', () => {
    const data = toPlain(parseJson('{"__proto__":{"a":1}}'));
    expect(Object.getPrototypeOf(data)).toBe(Object.prototype);
    expect(printJson(fromPlain(data))).toBe('{"__proto__":{"a":1}}');
  });

  const shared = { a: 1 };
  it.each<[unknown, string]>([
    [{ a: undefined, b: 2n ** 64n }, '{"b":18446744073709551616}'],
    [[new Map([['a', { b: new JsonNumber('2.0') }]])], '[{"a":{"b":2.0}}]'],
    [{ at: new Date(0) }, '{"at":"1970-01-01T00:00:00.000Z"}'],
    [{ a: { toJSON: (key: string) => key }, b: { toJSON: () => undefined } }, '{"a":"a"}'],
    [[shared, shared], '[{"a":1},{"a":1}]'],
  ])('converts case %#', (data, text) => {
    expect(printJson(fromPlain(data))).toBe(text);
  });

  const circle: unknown[] = [];
  circle.push({ a: circle });
  it.each<[unknown, string]>([
    [undefined, 'undefined'],
    [{ a: [Number.NaN] }, 'at "/a/0": NaN'],
    [[undefined], 'at "/0": undefined'],
    [{ a: () => 1 }, 'at "/a": a function'],
    [{ a: new Set() }, 'at "/a": an object of type Set'],
    [{ a: new Map([[1, 1]]) }, 'at "/a": a key of type number'],
    [{ a: new JsonNumber('1,2') }, 'at "/a": the number "1,2"'],
    [circle, 'at "/0/a": a circular reference'],
  ])('refuses case %#', (data, what) => {
    expect(refusalOf(() => fromPlain(data)).message).toBe(`${what} has no JSON form`);
  });

  it('limits nesting', () => {
    const nested = (levels: number) => JSON.parse('['.repeat(levels) + ']'.repeat(levels));
    expect(measure(fromPlain(nested(128))).nesting).toBe(128);
    expect(refusalOf(() => fromPlain(nested(129))).code).toBe('too_deep');
  });
});
