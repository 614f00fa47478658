import { isObject, type JsonObject, type JsonValue } from '../../json/value.js';
import { isBare, overlay } from './overlay.js';

type MergeObjects = (base: JsonObject, top: JsonObject) => JsonObject;

function mergeWith(base: JsonObject, top: JsonObject, mergeInner: MergeObjects): JsonObject {
  // `top` serves as the new layer as it is, unless it is a view or one of its values must change.
  let layer = top instanceof Map ? undefined : new Map(top);
  for (const [key, value] of layer ?? top) {
    if (!isObject(value)) continue;
    const inherited = base.get(key);
    if (!isObject(inherited)) continue;
    layer ??= new Map(top);
    layer.set(key, mergeInner(inherited, value));
  }
  return overlay(base, layer ?? top);
}

function mergeOwn(base: JsonObject, top: JsonObject): JsonObject {
  return mergeWith(base, top, mergeOwn);
}

/** Two objects merge key by key; in every other case the later value replaces the earlier. */
export function merge(earlier: JsonValue | undefined, later: JsonValue): JsonValue {
  return isObject(later) && isObject(earlier) ? mergeOwn(earlier, later) : later;
}

const mergedOutputs = new WeakMap<JsonObject, WeakMap<JsonObject, JsonObject>>();

/** As `merge`, but remembered: all documents that extend the same two parents share the result. */
export function mergeOutputs(base: JsonObject, top: JsonObject): JsonObject {
  if (base === top || isBare(base)) return top;
  const byTop = mergedOutputs.get(base) ?? new WeakMap<JsonObject, JsonObject>();
  mergedOutputs.set(base, byTop);
  const merged = byTop.get(top) ?? mergeWith(base, top, mergeOutputs);
  byTop.set(top, merged);
  return merged;
}
