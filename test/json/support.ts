import fc from 'fast-check';
import { JsonError } from '../../src/json/errors.js';
import { JsonNumber, type JsonObject, type JsonValue } from '../../src/json/value.js';

const codeUnits = fc.oneof(
  fc.integer({ min: 0, max: 0x7f }),
  fc.integer({ min: 0, max: 0xffff }),
  fc.constantFrom(0x22, 0x5c, 0xd83d, 0xde00),
);

/** Any UTF-16, lone surrogates included. */
export const strings = fc.oneof(
  fc.string({ unit: codeUnits.map((unit) => String.fromCharCode(unit)) }),
  fc.string({ minLength: 40, maxLength: 300, size: 'max' }),
  fc.constantFrom('__proto__', 'constructor', '', '1', '0', 'a/b', '~1', '//', '/*', '<<'),
);

const numbers = fc
  .stringMatching(/^-?(0|[1-9]\d{0,24})(\.\d{1,5})?([eE][-+]?\d{1,2})?$/)
  .map((text) => new JsonNumber(text));

export const { value: values } = fc.letrec<{ value: JsonValue }>((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.oneof(fc.constantFrom(null, true, false), numbers, strings),
    fc.array(tie('value'), { maxLength: 4 }),
    fc.array(fc.tuple(strings, tie('value')), { maxLength: 4 }).map((entries) => new Map(entries)),
  ),
}));

/** An object that offers the interface and nothing else. */
export function viewOf(entries: Record<string, JsonValue>): JsonObject {
  const map = new Map(Object.entries(entries));
  return { size: map.size, get: (key) => map.get(key), [Symbol.iterator]: () => map.entries() };
}

export function refusalOf(read: () => unknown): JsonError {
  try {
    read();
  } catch (error) {
    if (error instanceof JsonError) return error;
    throw error;
  }
  throw new Error('expected a refusal');
}
