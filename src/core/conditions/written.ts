// Cases as plain JSON, which is how documents, differences and histories have them.

import { isArray, isObject, type JsonObject, type JsonValue, type Slot } from '../../json/value.js';
import { ELSE, IF, THEN, WHEN } from '../model/directives.js';

export interface WrittenCase {
  readonly tests: JsonObject;
  readonly value: JsonValue;
}

/** A plain value has no cases, and is its own fallback. */
export interface WrittenCases {
  readonly cases: readonly WrittenCase[];
  readonly fallback: Slot;
}

function isCase(item: JsonValue): item is JsonObject {
  return (
    isObject(item) && item.size === 2 && isObject(item.get(IF)) && item.get(THEN) !== undefined
  );
}

/** Where expressions are off, `@when` can stand anywhere. Only what has the whole shape counts. */
export function hasCases(value: Slot): boolean {
  if (!isObject(value) || value.size !== (value.get(ELSE) === undefined ? 1 : 2)) return false;
  const listed = value.get(WHEN);
  return isArray(listed) && listed.length > 0 && listed.every(isCase);
}

export function casesOf(value: Slot): WrittenCases {
  if (!isObject(value) || !hasCases(value)) return { cases: [], fallback: value };
  const cases = (value.get(WHEN) as JsonObject[]).map((item) => ({
    tests: item.get(IF) as JsonObject,
    value: item.get(THEN) as JsonValue,
  }));
  return { cases, fallback: value.get(ELSE) };
}

export function writeCases({ cases, fallback }: WrittenCases): Slot {
  if (cases.length === 0) return fallback;
  const listed = cases.map(({ tests, value }) =>
    new Map<string, JsonValue>().set(IF, tests).set(THEN, value),
  );
  const written = new Map<string, JsonValue>([[WHEN, listed]]);
  return fallback === undefined ? written : written.set(ELSE, fallback);
}

/** A path into the cases of a value: the keys of that value, and those inside it. */
export function splitAtCases(path: readonly string[]): [outer: string[], inner: string[]] {
  const at = path.findIndex((key) => key === WHEN || key === ELSE);
  return at < 1 ? [[...path], []] : [path.slice(0, at), path.slice(at)];
}
