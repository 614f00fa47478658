import { UNSET } from '../../core/model/directives.js';
import { equal } from '../../json/equal.js';
import {
  EMPTY_OBJECT,
  isObject,
  type JsonObject,
  type JsonValue,
  typeOf,
} from '../../json/value.js';

/**
 * The smallest overlay that turns one object into another.
 *
 * @param marksTypes Whether to also unset a key whose type changes, so that no push warns of that.
 */
export function overlayBetween(
  base: JsonObject,
  wanted: JsonObject,
  marksTypes = true,
): JsonObject {
  const unset = Array.from(base, ([key]) => key).filter((key) => wanted.get(key) === undefined);
  const own = new Map<string, JsonValue>();
  for (const [key, value] of wanted) {
    const old = base.get(key);
    if (isObject(old) && isObject(value)) {
      const inner = overlayBetween(old, value, marksTypes);
      if (inner.size > 0) own.set(key, inner);
    } else if (!equal(old, value)) {
      own.set(key, value);
      if (marksTypes && old !== undefined && old !== null && typeOf(old) !== typeOf(value))
        unset.push(key);
    }
  }
  return new Map<string, JsonValue>([
    ...(unset.length > 0 ? [[UNSET, unset] as const] : []),
    ...own,
  ]);
}

export function mergeAll(layers: readonly JsonObject[], { nullDeletes = false } = {}): JsonObject {
  return layers.reduce((below, above) => deepMerge(below, above, nullDeletes), EMPTY_OBJECT);
}

function deepMerge(below: JsonObject, above: JsonObject, nullDeletes: boolean): JsonObject {
  const merged = new Map(below);
  for (const [key, value] of above) {
    const old = merged.get(key);
    if (value === null && nullDeletes && old !== undefined) merged.delete(key);
    else
      merged.set(
        key,
        isObject(old) && isObject(value) ? deepMerge(old, value, nullDeletes) : value,
      );
  }
  return merged;
}
