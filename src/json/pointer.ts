// JSON Pointer, RFC 6901.

import { isArray, isObject, type JsonValue } from './value.js';

const ARRAY_INDEX = /^(?:0|[1-9]\d*)$/;

/** @example formatPointer(['a/b', 0]); // /a~1b/0 */
export function formatPointer(path: readonly (string | number)[]): string {
  return path
    .map((step) => `/${String(step).replaceAll('~', '~0').replaceAll('/', '~1')}`)
    .join('');
}

/** Gives `undefined` for a text that is no pointer. The empty pointer is the whole value. */
export function parsePointer(text: string): string[] | undefined {
  const [beforeFirstSlash, ...steps] = text.split('/');
  if (beforeFirstSlash !== '' || /~(?![01])/.test(text)) return undefined;
  return steps.map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));
}

export function valueAt(value: JsonValue, path: readonly string[]): JsonValue | undefined {
  return path.reduce(childOf, value);
}

export function childOf(parent: JsonValue | undefined, step: string): JsonValue | undefined {
  if (isArray(parent)) return ARRAY_INDEX.test(step) ? parent[Number(step)] : undefined;
  return isObject(parent) ? parent.get(step) : undefined;
}
