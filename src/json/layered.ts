// Invariants, which test/json/layered.test.ts checks as laws:
// 1. A layered object is the same as a copy of its base from which the dropped keys were deleted and
//    in which the top's were then set: the same members, in the same order, and the same size.
// 2. It never changes its base or its top.
// 3. Reading it cannot pause, so no read depends on its size: a look-up passes through at most
//    MAX_LAYERS layers, and a step of its iterator over at most MAX_SKIPPED members in each, twice.
//    All longer work is done while it is made, which can pause.

import { isPauseDue, type Task } from '../support/task.js';
import type { JsonObject, JsonValue } from './value.js';

export const MAX_LAYERS = 32;
export const MAX_SKIPPED = 512;

const NO_KEYS: ReadonlySet<string> = new Set();
const NO_LIST: readonly string[] = [];

/** As a rule a view, so that many children of one wide object cost only what they override. */
export function* layered(
  base: JsonObject,
  top: JsonObject,
  unwanted: readonly string[] = NO_LIST,
): Task<JsonObject> {
  if (base.size === 0) return top;
  let dropped: Set<string> | undefined;
  for (const key of unwanted) {
    if (base.get(key) !== undefined) dropped = (dropped ?? new Set<string>()).add(key);
    if (isPauseDue()) yield;
  }
  if (top.size === 0 && !dropped) return base;
  if (base instanceof Layered) {
    // Dropping keys and then setting some is one layer, so that the base is what siblings share.
    if (base.top.size === 0 && !dropped) return yield* layered(base.base, top, [...base.dropped]);
    if (base.layers >= MAX_LAYERS) base = yield* base.squash();
  }

  const appended: string[] = [];
  let isSame = !dropped;
  for (const [key, value] of top) {
    const old = dropped?.has(key) ? undefined : base.get(key);
    if (old === undefined) appended.push(key);
    isSame &&= old === value;
    if (isPauseDue()) yield;
  }
  if (isSame) return base;
  const view = new Layered(base, top, dropped ?? NO_KEYS, appended);
  return view.hidden > Math.min(view.size, MAX_SKIPPED) ? yield* copyOf(view) : view;
}

function* copyOf({ base, top, dropped }: Layered): Task<JsonObject> {
  const copy = new Map<string, JsonValue>();
  for (const [key, value] of base) {
    if (!dropped.has(key)) copy.set(key, value);
    if (isPauseDue()) yield;
  }
  for (const [key, value] of top) {
    copy.set(key, value);
    if (isPauseDue()) yield;
  }
  return copy;
}

/** Made by `layered` only. */
export class Layered implements JsonObject {
  readonly size: number;
  readonly layers: number;
  /** How many members this layer and those beneath it drop. */
  readonly hidden: number;
  /** Kept only if finding them again would skip too many: a top can be shared, and a list cannot. */
  readonly #appended: readonly string[] | undefined;
  #squashed: JsonObject | undefined;

  /**
   * @param dropped Only keys that the base has.
   * @param appended The top's keys that come after those of the base.
   */
  constructor(
    readonly base: JsonObject,
    readonly top: JsonObject,
    readonly dropped: ReadonlySet<string>,
    appended: readonly string[],
  ) {
    const beneath = base instanceof Layered ? base : undefined;
    this.size = base.size - dropped.size + appended.length;
    this.layers = (beneath?.layers ?? 0) + 1;
    this.hidden = (beneath?.hidden ?? 0) + dropped.size;
    this.#appended = top.size - appended.length > MAX_SKIPPED ? appended : undefined;
  }

  get(key: string): JsonValue | undefined {
    const own = this.top.get(key);
    return own !== undefined || this.dropped.has(key) ? own : this.base.get(key);
  }

  *[Symbol.iterator](): Iterator<readonly [string, JsonValue]> {
    const { base, top, dropped } = this;
    for (const member of base) {
      if (dropped.has(member[0])) continue;
      const own = top.get(member[0]);
      yield own === undefined ? member : [member[0], own];
    }
    if (this.#appended) {
      for (const key of this.#appended) yield [key, top.get(key) as JsonValue];
    } else {
      for (const member of top)
        if (dropped.has(member[0]) || base.get(member[0]) === undefined) yield member;
    }
  }

  /** The same object as a single layer over the bottom one. Kept, so that siblings share it. */
  *squash(): Task<JsonObject> {
    if (this.#squashed) return this.#squashed;
    const stack: Layered[] = [];
    let bottom: JsonObject = this;
    for (; bottom instanceof Layered; bottom = bottom.base) stack.unshift(bottom);
    const top = new Map<string, JsonValue>();
    const dropped = new Set<string>();
    for (const layer of stack) {
      for (const key of layer.dropped) {
        top.delete(key);
        dropped.add(key);
      }
      for (const [key, value] of layer.top) {
        top.set(key, value);
        if (isPauseDue()) yield;
      }
    }
    const squashed = yield* layered(bottom, top, [...dropped]);
    // Another task may have squashed it meanwhile.
    this.#squashed ??= squashed;
    return this.#squashed;
  }
}
