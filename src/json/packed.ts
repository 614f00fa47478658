import { requireObject } from './errors.js';
import { parseKeptJson } from './parse-json.js';
import { printJson } from './print.js';
import type { JsonObject, JsonValue } from './value.js';

/** Of text. About four times as much memory is in what has been parsed from it. */
const BYTES_PER_GENERATION = 4 * 2 ** 20;

// Those that were looked into last stay parsed, in two generations, so that their total is bounded.
let recent: Packed[] = [];
let earlier: Packed[] = [];
let spent = 0;

/** An object that is kept as its text, which takes a quarter of the memory, and is parsed when it is looked into. */
export class Packed implements JsonObject {
  #parsed: JsonObject | undefined;

  /** @param text The JSON of an object, and no view of a longer text. */
  constructor(readonly text: string) {}

  static of(object: JsonObject): Packed {
    const packed = new Packed(printJson(object));
    packed.#keep(object);
    return packed;
  }

  get size(): number {
    return this.#open().size;
  }

  get(key: string): JsonValue | undefined {
    return this.#open().get(key);
  }

  [Symbol.iterator](): Iterator<readonly [string, JsonValue]> {
    return this.#open()[Symbol.iterator]();
  }

  /** For one who goes through a whole store, and would push all others out. */
  parseOnce(): JsonObject {
    return this.#parsed ?? requireObject(parseKeptJson(this.text));
  }

  #open(): JsonObject {
    return this.#parsed ?? this.#keep(this.parseOnce());
  }

  #keep(parsed: JsonObject): JsonObject {
    if (spent > BYTES_PER_GENERATION) {
      for (const each of earlier) each.#parsed = undefined;
      earlier = recent;
      recent = [];
      spent = 0;
    }
    recent.push(this);
    spent += this.text.length;
    this.#parsed = parsed;
    return parsed;
  }
}

export function unpacked(object: JsonObject): JsonObject {
  return object instanceof Packed ? object.parseOnce() : object;
}
