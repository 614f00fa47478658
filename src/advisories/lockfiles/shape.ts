// Checks on a parsed lockfile, and the words for what fails them.

import {
  EMPTY_OBJECT,
  isObject,
  JsonNumber,
  type JsonObject,
  type JsonValue,
} from '../../json/value.js';
import { quote } from '../../support/text.js';
import { LockfileError } from './lockfile.js';
import { withoutCredentials } from './sources.js';

export function mapping(value: JsonValue | undefined, what: string): JsonObject {
  if (isObject(value)) return value;
  throw wrongKind(value, what, 'a mapping');
}

/** A field that holds a mapping, or is left out when that would be empty. */
export function section(parent: JsonObject, field: string): JsonObject {
  const value = parent.get(field);
  return value === undefined ? EMPTY_OBJECT : mapping(value, `"${field}"`);
}

export function textField(value: unknown, field: string): string {
  if (typeof value === 'string') return value;
  throw wrongKind(value, `"${field}"`, 'text');
}

/** Gives it as it is written. */
export function numberField(value: unknown, field: string): string {
  if (value instanceof JsonNumber) return value.text;
  throw wrongKind(value, `"${field}"`, 'a number');
}

export function optionalText(value: unknown, field: string): string | undefined {
  return value === undefined ? undefined : textField(value, field);
}

export function wrongKind(value: unknown, what: string, kind: string): LockfileError {
  return new LockfileError(value === undefined ? `${what} is missing` : `${what} must be ${kind}`);
}

export function unknownVersion(version: string, known: string): LockfileError {
  return new LockfileError(`unknown lockfile version ${quote(version, 40)}; Stemma reads ${known}`);
}

export function unknownSource(source: string): LockfileError {
  return new LockfileError(`unknown kind of source ${quote(withoutCredentials(source))}`);
}

export function incomplete(sign: string): LockfileError {
  return new LockfileError(`${sign}; the file is cut off or incomplete`);
}
