import { formatSize, quote } from '../support/text.js';
import { MAX_DOCUMENT_BYTES, MAX_NESTING } from './limits.js';
import type { Place } from './place.js';
import { isObject, type JsonObject, type JsonValue, typeOf } from './value.js';

export type JsonErrorCode =
  | 'invalid_encoding'
  | 'syntax_error'
  | 'duplicate_key'
  | 'empty_document'
  | 'not_an_object'
  | 'too_deep'
  | 'too_large'
  | 'unsupported_yaml';

/** Input that cannot be read as JSON. The caller adds the name of the file or document. */
export class JsonError extends Error {
  override readonly name = 'JsonError';

  /** @param reason The cause alone; `message` puts the place before it. */
  constructor(
    readonly code: JsonErrorCode,
    readonly reason: string,
    readonly place?: Place,
  ) {
    super(place ? `line ${place.line}, column ${place.column}: ${reason}` : reason);
  }
}

/** Quotes a piece of the input. It can be short, since the place is given too. */
export function excerpt(text: string): string {
  return quote(text, 40);
}

export function emptyDocument(): JsonError {
  return new JsonError('empty_document', 'the document is empty; write {} for one with no keys');
}

export function duplicateKey(key: string, place: Place): JsonError {
  return new JsonError('duplicate_key', `duplicate key ${excerpt(key)}`, place);
}

export function tooDeep(place?: Place): JsonError {
  return new JsonError('too_deep', `nesting is deeper than ${MAX_NESTING} levels`, place);
}

/** @param form The form in which it is too large, such as "as compact JSON". */
export function tooLarge(form: string, place?: Place): JsonError {
  const limit = formatSize(MAX_DOCUMENT_BYTES);
  return new JsonError('too_large', `the document is larger than ${limit} ${form}`, place);
}

export function mergeConflict(place: Place): JsonError {
  return new JsonError('syntax_error', 'unresolved merge conflict', place);
}

export function requireObject(value: JsonValue): JsonObject {
  if (isObject(value)) return value;
  throw new JsonError('not_an_object', `the top level must be an object, not ${typeOf(value)}`);
}
