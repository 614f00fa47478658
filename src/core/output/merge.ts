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

type Memo = WeakMap<JsonObject, WeakMap<JsonObject, JsonObject>>;

/** Each remembered step of a list keeps the next alive, so only the first few are remembered. */
const MOST_SHARED_STEPS = 8;
const sharedSteps: Memo = new WeakMap();

/** Merges outputs in, left to right. Documents that extend the same parents share the result. */
export function mergeParents(inherited: JsonObject, parents: readonly JsonObject[]): JsonObject {
  return parents.reduce((base, top, step) => {
    if (base === top || isBare(base)) return top;
    return step < MOST_SHARED_STEPS
      ? remembered(sharedSteps, base, top, mergeOutputs)
      : mergeOutputs(base, top);
  }, inherited);
}

/** An output can hold one subtree at thousands of places; the result then does so too. */
function mergeOutputs(base: JsonObject, top: JsonObject): JsonObject {
  const memo: Memo = new WeakMap();
  const mergeInner: MergeObjects = (earlier, later) =>
    earlier === later
      ? later
      : remembered(memo, earlier, later, () => mergeWith(earlier, later, mergeInner));
  return mergeWith(base, top, mergeInner);
}

function remembered(
  memo: Memo,
  base: JsonObject,
  top: JsonObject,
  mergeAfresh: MergeObjects,
): JsonObject {
  const byTop = memo.get(base) ?? new WeakMap<JsonObject, JsonObject>();
  const merged = byTop.get(top) ?? mergeAfresh(base, top);
  memo.set(base, byTop.set(top, merged));
  return merged;
}
