import {
  isArray,
  isObject,
  type JsonArray,
  JsonNumber,
  type JsonObject,
  type JsonValue,
} from './value.js';

/** Whether both print the same: `2.0` is not `2`, and the order of keys counts. */
export function equal(a: JsonValue | undefined, b: JsonValue | undefined): boolean {
  if (a === b) return true;
  if (a instanceof JsonNumber) return b instanceof JsonNumber && a.text === b.text;
  if (isArray(a)) return isArray(b) && equalArrays(a, b);
  return isObject(a) && isObject(b) && equalObjects(a, b);
}

function equalArrays(a: JsonArray, b: JsonArray): boolean {
  return a.length === b.length && a.every((item, index) => equal(item, b[index]));
}

function equalObjects(a: JsonObject, b: JsonObject): boolean {
  if (a.size !== b.size) return false;
  const others = b[Symbol.iterator]();
  for (const [key, member] of a) {
    const other = others.next();
    if (other.done || other.value[0] !== key || !equal(member, other.value[1])) return false;
  }
  return true;
}
