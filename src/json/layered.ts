// Invariants, which test/json/layered.test.ts checks as laws:
// 1. A layered object is the same as a copy of its base from which the dropped keys were deleted and
//    in which the top's were then set: the same members, in the same order, and the same size.
// 2. It never changes its base or its top, and holds no copy of either.
// 3. A look-up passes through at most MAX_LAYERS layers, however long the chain that made it.

import type { JsonObject, JsonValue } from './value.js';

export const MAX_LAYERS = 32;

const NO_KEYS: ReadonlySet<string> = new Set();

/** A view, so that many children of one wide object cost only what they override. */
export function layered(base: JsonObject, top: JsonObject, dropped = NO_KEYS): JsonObject {
  if (isBare(base)) return top;
  if (isBare(top) && dropped.size === 0) return base;
  // Dropping keys and then setting some is one layer, so that the base is what siblings share.
  if (base instanceof Layered && isBare(base.top) && dropped.size === 0)
    return new Layered(base.base, top, base.dropped);
  return new Layered(base, top, dropped);
}

/** Empty, as far as can be told without counting a view's keys. */
export function isBare(object: JsonObject): boolean {
  return !(object instanceof Layered) && object.size === 0;
}

export class Layered implements JsonObject {
  readonly base: JsonObject;
  readonly layers: number;
  #squashed: Layered | undefined;

  constructor(
    base: JsonObject,
    readonly top: JsonObject,
    readonly dropped: ReadonlySet<string>,
  ) {
    this.base = base instanceof Layered && base.layers >= MAX_LAYERS ? base.#squash() : base;
    this.layers = this.base instanceof Layered ? this.base.layers + 1 : 1;
  }

  get size(): number {
    let { size } = this.base;
    for (const key of this.dropped) if (this.base.get(key) !== undefined) size--;
    for (const [key] of this.top) if (this.#isAppended(key)) size++;
    return size;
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
    for (const member of top) if (this.#isAppended(member[0])) yield member;
  }

  #isAppended(key: string): boolean {
    return this.dropped.has(key) || this.base.get(key) === undefined;
  }

  /** The same object as a single layer over the bottom one. Kept, so that siblings share it. */
  #squash(): Layered {
    if (this.#squashed) return this.#squashed;
    const stack: Layered[] = [];
    let bottom: JsonObject = this;
    for (; bottom instanceof Layered; bottom = bottom.base) stack.unshift(bottom);
    const [top, dropped] = [new Map<string, JsonValue>(), new Set<string>()];
    for (const layer of stack) {
      for (const key of layer.dropped) {
        top.delete(key);
        dropped.add(key);
      }
      for (const [key, value] of layer.top) top.set(key, value);
    }
    this.#squashed = new Layered(bottom, top, dropped);
    return this.#squashed;
  }
}
