import { UNSET } from '../../core/model/directives.js';
import { equal } from '../../json/equal.js';
import { isObject, type JsonObject, type JsonValue, typeOf } from '../../json/value.js';

/** The smallest overlay that turns one object into another. */
export function overlayBetween(base: JsonObject, wanted: JsonObject): JsonObject {
  const unset = Array.from(base, ([key]) => key).filter((key) => wanted.get(key) === undefined);
  const own = new Map<string, JsonValue>();
  for (const [key, value] of wanted) {
    const old = base.get(key);
    if (isObject(old) && isObject(value)) {
      const inner = overlayBetween(old, value);
      if (inner.size > 0) own.set(key, inner);
    } else if (!equal(old, value)) {
      own.set(key, value);
      // It says that the change of type is meant, so that no push warns of it.
      if (old !== undefined && old !== null && typeOf(old) !== typeOf(value)) unset.push(key);
    }
  }
  return new Map<string, JsonValue>([
    ...(unset.length > 0 ? [[UNSET, unset] as const] : []),
    ...own,
  ]);
}
