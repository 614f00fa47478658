import { layered } from '../../json/layered.js';
import {
  EMPTY_OBJECT,
  isArray,
  isObject,
  type JsonObject,
  type JsonValue,
} from '../../json/value.js';
import { mapTask } from '../../support/collections.js';
import { done, isPauseDue, type Task } from '../../support/task.js';
import { isOpen } from '../conditions/conditional.js';
import type { Medium } from './medium.js';

/** Builds outputs, which share all that they leave unchanged with their parents and documents. */
export const VALUES: Medium<JsonValue> = {
  over(inherited, data) {
    if (isObject(inherited) && isObject(data)) return mergeObjects(inherited, [data]);
    return inherited !== undefined && isOpen(data) ? data.over(inherited) : done(data);
  },
  inherit: (object, parents) => mergeParents(object as JsonObject, parents as JsonObject[]),
  replace: (_inherited, later) => later,
  list: (items) => items,
  isObject,
  member: (value, key) => (isObject(value) ? value.get(key) : undefined),
  items: (value) => done(isArray(value) ? value : undefined),
  data: done,
  without: (object, keys) => layered(object as JsonObject, EMPTY_OBJECT, keys),
  withMembers: (object, members) => layered(object as JsonObject, members),
};

/**
 * A remembered result stays in memory for as long as the two objects do. It is also the next step's
 * input, so a list of thousands of parents would keep every step. Only the first few are remembered.
 */
const MOST_SHARED_STEPS = 8;
const sharedSteps = new WeakMap<JsonObject, WeakMap<JsonObject, JsonObject>>();

/** Steps that are not shared are taken as one, as each would add a layer that every read must pass. */
export function* mergeParents(base: JsonObject, parents: readonly JsonObject[]): Task<JsonObject> {
  let merged = base;
  let step = 0;
  for (; step < parents.length && step < MOST_SHARED_STEPS; step++)
    merged = yield* mergeParent(merged, parents[step] as JsonObject, step);
  if (step === parents.length) return merged;
  return yield* mergeObjects(merged, parents.slice(step), new Memo());
}

/** Documents that extend the same parents share the result. */
function* mergeParent(base: JsonObject, top: JsonObject, step: number): Task<JsonObject> {
  if (base === top || base.size === 0) return top;
  const known = sharedSteps.get(base)?.get(top);
  if (known) return known;
  const merged = yield* mergeObjects(base, [top], new Memo());
  if (step < MOST_SHARED_STEPS)
    sharedSteps.set(base, (sharedSteps.get(base) ?? new WeakMap()).set(top, merged));
  return merged;
}

/**
 * Objects merge key by key, and cases with no `@else` fall back on the earlier value. Any other later value replaces that.
 *
 * @param memo For outputs, which can hold one subtree at thousands of places. The result then does too.
 */
function* mergeObjects(
  base: JsonObject,
  tops: readonly JsonObject[],
  memo?: Memo,
): Task<JsonObject> {
  // By key, the objects that follow one another there, with no other value after them.
  let runs: Map<string, [JsonObject, ...JsonObject[]]> | undefined;
  // A lone top serves as the new layer as it is, unless it is a view or one of its values must change.
  const first = tops[0] as JsonObject;
  let layer = tops.length === 1 && first instanceof Map ? undefined : new Map<string, JsonValue>();
  for (const top of tops) {
    if (isPauseDue()) yield;
    for (const [key, value] of top) {
      if (isPauseDue()) yield;
      if (isObject(value)) {
        const under = layer?.has(key) ? layer.get(key) : base.get(key);
        if (isObject(under) && under !== value) {
          runs ??= new Map();
          const run = runs.get(key);
          if (run) run.push(value);
          else runs.set(key, [under, value]);
        }
      } else {
        runs?.delete(key);
        if (isOpen(value)) {
          layer ??= yield* copyOf(first, key);
          const under = layer.has(key) ? layer.get(key) : base.get(key);
          layer.set(key, under === undefined ? value : yield* value.over(under));
          continue;
        }
      }
      layer?.set(key, value);
    }
  }
  if (!runs) return yield* layered(base, layer ?? first);
  layer ??= yield* copyOf(first);
  for (const [key, run] of runs) {
    layer.set(key, yield* memo ? memo.merge(run) : mergeObjects(run[0], run.slice(1)));
    if (isPauseDue()) yield;
  }
  return yield* layered(base, layer);
}

/** @param end The first key to leave out, with all that follow it. */
function* copyOf(object: JsonObject, end?: string): Task<Map<string, JsonValue>> {
  const copy = new Map<string, JsonValue>();
  for (const [key, value] of object) {
    if (key === end) break;
    copy.set(key, value);
    if (isPauseDue()) yield;
  }
  return copy;
}

/** By the objects that were merged, the result. It lasts for one merge. */
class Memo {
  readonly #numbers = new Map<JsonObject, number>();
  readonly #results = new Map<string, JsonObject>();

  *merge(run: readonly JsonObject[]): Task<JsonObject> {
    const numbers = yield* mapTask(run, (object) => {
      if (!this.#numbers.has(object)) this.#numbers.set(object, this.#numbers.size);
      return this.#numbers.get(object);
    });
    const name = numbers.join();
    const result =
      this.#results.get(name) ?? (yield* mergeObjects(run[0] as JsonObject, run.slice(1), this));
    this.#results.set(name, result);
    return result;
  }
}
