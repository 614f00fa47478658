import { isBare, layered } from '../../json/layered.js';
import {
  EMPTY_OBJECT,
  isArray,
  isObject,
  type JsonObject,
  type JsonValue,
} from '../../json/value.js';
import { done, isPauseDue, type Task } from '../../support/task.js';
import type { Medium } from './medium.js';

/** Builds outputs, which share all that they leave unchanged with their parents and documents. */
export const VALUES: Medium<JsonValue> = {
  *over(inherited, data) {
    return isObject(inherited) && isObject(data) ? yield* mergeObjects(inherited, data) : data;
  },
  inherit: (object, parent, step) => mergeParent(object as JsonObject, parent as JsonObject, step),
  replace: (_inherited, later) => later,
  list: (items) => items,
  isObject,
  member: (value, key) => (isObject(value) ? value.get(key) : undefined),
  items: (value) => done(isArray(value) ? value : undefined),
  data: done,
  without: (object, keys) => layered(object as JsonObject, EMPTY_OBJECT, new Set(keys)),
  withMembers: (object, members) => done(layered(object as JsonObject, members)),
};

/** By the two objects that were merged, the result. It lasts for one merge. */
type Memo = Map<JsonObject, Map<JsonObject, JsonObject>>;

/**
 * A remembered result stays in memory for as long as the two objects do. It is also the next step's
 * input, so a list of thousands of parents would keep every step. Only the first few are remembered.
 */
const MOST_SHARED_STEPS = 8;
const sharedSteps = new WeakMap<JsonObject, WeakMap<JsonObject, JsonObject>>();

/** Documents that extend the same parents share the result. */
export function* mergeParent(base: JsonObject, top: JsonObject, step: number): Task<JsonObject> {
  if (base === top || isBare(base)) return top;
  const known = sharedSteps.get(base)?.get(top);
  if (known) return known;
  const merged = yield* mergeObjects(base, top, new Map());
  if (step < MOST_SHARED_STEPS)
    sharedSteps.set(base, (sharedSteps.get(base) ?? new WeakMap()).set(top, merged));
  return merged;
}

/**
 * Two objects merge key by key; in every other case the later value replaces the earlier.
 *
 * @param memo For outputs, which can hold one subtree at thousands of places. The result then does too.
 */
function* mergeObjects(base: JsonObject, top: JsonObject, memo?: Memo): Task<JsonObject> {
  const merged = new Map<string, JsonValue>();
  for (const [key, value] of top) {
    if (isPauseDue()) yield;
    if (!isObject(value)) continue;
    const inherited = base.get(key);
    if (!isObject(inherited) || inherited === value) continue;
    const known = memo?.get(inherited)?.get(value);
    const result = known ?? (yield* mergeObjects(inherited, value, memo));
    if (!known) memo?.set(inherited, (memo.get(inherited) ?? new Map()).set(value, result));
    merged.set(key, result);
  }
  // `top` serves as the new layer as it is, unless it is a view or one of its values must change.
  if (top instanceof Map && merged.size === 0) return layered(base, top);
  const layer = new Map<string, JsonValue>();
  for (const [key, value] of top) {
    layer.set(key, merged.get(key) ?? value);
    if (isPauseDue()) yield;
  }
  return layered(base, layer);
}
