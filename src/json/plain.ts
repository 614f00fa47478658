import { isPauseDue, type Task } from '../support/task.js';
import { quote } from '../support/text.js';
import { JsonError, type JsonErrorCode } from './errors.js';
import { ENVELOPE_LEVELS, MAX_NESTING } from './limits.js';
import { formatPointer } from './pointer.js';
import { printJson } from './print.js';
import { isArray, isScalar, JsonNumber, type JsonValue } from './value.js';

const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?$/;
const MAX_POINTER_LENGTH = 120;

/** What `JSON.parse` would give: numbers are rounded, and integer-like keys come first. */
export function toPlain(value: JsonValue): unknown {
  if (value === null || typeof value !== 'object') return value;
  if (value instanceof JsonNumber) return Number(value.text);
  if (isArray(value)) return value.map(toPlain);
  // Unlike assignment, this makes `__proto__` an own property.
  return Object.fromEntries(Array.from(value, ([key, member]) => [key, toPlain(member)]));
}

/** `toPlain` for a message: the fields that hold users' JSON stay exact. */
export function* openEnvelope(
  value: JsonValue,
  isExact: (key: string, field: JsonValue) => boolean,
): Task<unknown> {
  if (isScalar(value)) return toPlain(value);
  const opened: unknown[] = [];
  for (const [key, field] of isArray(value) ? value.entries() : value) {
    const isMember = typeof key === 'string';
    const plain = isMember && isExact(key, field) ? field : yield* openEnvelope(field, isExact);
    opened.push(isMember ? [key, plain] : plain);
    if (isPauseDue()) yield;
  }
  return isArray(value) ? opened : Object.fromEntries(opened as [string, unknown][]);
}

/**
 * Copies ordinary data as `JSON.stringify` sees it, but refuses what that would turn into `null`
 * or `{}`. A `bigint`, a `JsonNumber` or a `Map` anywhere inside stays exact.
 *
 * @example
 * printJson(fromPlain({ id: 2n ** 64n, note: undefined })); // {"id":18446744073709551616}
 */
export function fromPlain(data: unknown): JsonValue {
  return new PlainReader(MAX_NESTING).read(applyToJson(data, ''));
}

/** `fromPlain` for a message that has documents, of any allowed depth, inside it. */
export function fromEnvelope(data: unknown): JsonValue {
  return new PlainReader(MAX_NESTING + ENVELOPE_LEVELS).read(data);
}

/** `JSON.stringify` for a message that has exact values inside it. */
export function stringify(data: unknown): string {
  return printJson(fromEnvelope(data));
}

class PlainReader {
  private readonly path: (string | number)[] = [];
  private readonly ancestors = new Set<object>();

  constructor(private readonly maxNesting: number) {}

  read(data: unknown): JsonValue {
    if (data === null || typeof data === 'string' || typeof data === 'boolean') return data;
    if (typeof data === 'bigint' || Number.isFinite(data)) return new JsonNumber(String(data));
    if (typeof data === 'number' || data === undefined) throw this.noJsonForm(String(data));
    if (typeof data !== 'object') throw this.noJsonForm(`a ${typeof data}`);
    if (data instanceof JsonNumber) {
      if (!JSON_NUMBER.test(data.text)) throw this.noJsonForm(`the number ${quote(data.text)}`);
      return data;
    }

    if (this.ancestors.has(data)) throw this.noJsonForm('a circular reference');
    if (this.path.length >= this.maxNesting) {
      throw this.refusal('too_deep', `nesting is deeper than ${MAX_NESTING} levels`);
    }
    this.ancestors.add(data);
    const value = Array.isArray(data) ? this.readArray(data) : this.readObject(data);
    this.ancestors.delete(data);
    return value;
  }

  private readArray(data: readonly unknown[]): JsonValue {
    return Array.from(data, (item, index) => this.readAt(index, applyToJson(item, String(index))));
  }

  private readObject(data: object): JsonValue {
    const object = new Map<string, JsonValue>();
    for (const [key, given] of this.entriesOf(data)) {
      if (typeof key !== 'string') throw this.noJsonForm(`a key of type ${typeof key}`);
      const member = applyToJson(given, key);
      if (member !== undefined) object.set(key, this.readAt(key, member));
    }
    return object;
  }

  private entriesOf(data: object): Iterable<readonly [unknown, unknown]> {
    if (isMapLike(data)) return data;
    const kind = Object.prototype.toString.call(data).slice('[object '.length, -1);
    if (kind !== 'Object') throw this.noJsonForm(`an object of type ${kind}`);
    return Object.entries(data);
  }

  private readAt(step: string | number, data: unknown): JsonValue {
    this.path.push(step);
    const value = this.read(data);
    this.path.pop();
    return value;
  }

  private noJsonForm(what: string): JsonError {
    return this.refusal('syntax_error', `${what} has no JSON form`);
  }

  private refusal(code: JsonErrorCode, cause: string): JsonError {
    if (this.path.length === 0) return new JsonError(code, cause);
    const pointer = quote(formatPointer(this.path), MAX_POINTER_LENGTH);
    return new JsonError(code, `at ${pointer}: ${cause}`);
  }
}

function applyToJson(data: unknown, key: string): unknown {
  if (typeof data !== 'object' || data === null || isMapLike(data)) return data;
  return 'toJSON' in data && typeof data.toJSON === 'function' ? data.toJSON(key) : data;
}

/** A `Map`, or any other `JsonObject`. */
function isMapLike(data: object): data is Iterable<readonly [unknown, unknown]> {
  return Symbol.iterator in data && 'get' in data && typeof data.get === 'function';
}
