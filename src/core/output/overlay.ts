import type { JsonObject, JsonValue } from '../../json/value.js';

/** A look-up may pass through every layer, so taller stacks are squashed into one. */
const MAX_LAYERS = 32;

const NO_KEYS: ReadonlySet<string> = new Set();

/**
 * `base` without the `dropped` keys and with the entries of `top` set, as a view. Many children of
 * one wide object thus cost only what they override.
 */
export function overlay(base: JsonObject, top: JsonObject, dropped = NO_KEYS): JsonObject {
  if (isBare(base)) return top;
  if (isBare(top) && dropped.size === 0) return base;
  return new Overlay(base, top, dropped);
}

/** Empty, as far as can be told without counting an overlay's keys. */
export function isBare(object: JsonObject): boolean {
  return !(object instanceof Overlay) && object.size === 0;
}

class Overlay implements JsonObject {
  readonly #base: JsonObject;
  readonly #top: JsonObject;
  readonly #dropped: ReadonlySet<string>;
  readonly #layers: number;
  #squashed: Overlay | undefined;

  constructor(base: JsonObject, top: JsonObject, dropped: ReadonlySet<string>) {
    this.#base = base instanceof Overlay && base.#layers >= MAX_LAYERS ? base.#squash() : base;
    this.#top = top;
    this.#dropped = dropped;
    this.#layers = this.#base instanceof Overlay ? this.#base.#layers + 1 : 1;
  }

  get size(): number {
    return this.#flatten().size;
  }

  get(key: string): JsonValue | undefined {
    const own = this.#top.get(key);
    return own !== undefined || this.#dropped.has(key) ? own : this.#base.get(key);
  }

  [Symbol.iterator](): Iterator<readonly [string, JsonValue]> {
    return this.#flatten().entries();
  }

  #flatten(): Map<string, JsonValue> {
    const base = this.#base;
    return this.#applyTo(base instanceof Overlay ? base.#flatten() : new Map(base));
  }

  #applyTo(entries: Map<string, JsonValue>): Map<string, JsonValue> {
    for (const key of this.#dropped) entries.delete(key);
    for (const [key, value] of this.#top) entries.set(key, value);
    return entries;
  }

  /** The same object as a single layer over the bottom one. Kept, so that siblings share it. */
  #squash(): Overlay {
    if (this.#squashed) return this.#squashed;
    const stack: Overlay[] = [];
    let bottom: JsonObject = this;
    for (; bottom instanceof Overlay; bottom = bottom.#base) stack.unshift(bottom);
    const top = stack.reduce((entries, layer) => layer.#applyTo(entries), new Map());
    const dropped = new Set(stack.flatMap((layer) => [...layer.#dropped]));
    this.#squashed = new Overlay(bottom, top, dropped);
    return this.#squashed;
  }
}
