import { LRUCache } from 'lru-cache';
import { allFlags } from '../core/insight/flags.js';
import { versionOf } from '../core/model/names.js';
import type { Entry } from '../core/model/snapshot.js';
import { resolvedDocument } from '../core/results.js';
import { printJson } from '../json/print.js';
import type { JsonValue } from '../json/value.js';
import { Representation } from './http/representation.js';

/** The output alone, the document with its output, or the output as OpenFeature's flags. */
export type View = 'output' | 'document' | 'flags';

const BUDGET_BYTES = 128 * 2 ** 20;
const OVERHEAD_BYTES = 1024;

interface Cached {
  /** Weak, so that a stale response does not keep an old document alive. */
  readonly entry: WeakRef<Entry>;
  readonly representation: Representation;
}

/** The bytes of recently read documents. Keyed by id, so new spellings of a range add nothing. */
export class ResponseCache {
  readonly #cache = new LRUCache<string, Cached>({
    maxSize: BUDGET_BYTES,
    // Half as much again leaves room for the compressed forms.
    sizeCalculation: ({ representation }, key) =>
      Math.ceil(representation.body.length * 1.5) + key.length + OVERHEAD_BYTES,
  });

  get bytes(): number {
    return this.#cache.calculatedSize;
  }

  /** Building and hashing a key costs more than the look-up, so a frequent caller can keep it. */
  static keyOf({ id }: Entry, view: View): string {
    return `${view} ${id}`;
  }

  /** @param entry From the current snapshot. */
  get(entry: Entry, view: View, key = ResponseCache.keyOf(entry, view)): Representation {
    return this.#find(entry, key) ?? this.#keep(entry, key, represent(entry, view));
  }

  /** The same object with one more member, which is not the same for every caller. */
  extended(entry: Entry, view: View, name: string, value: unknown): Representation {
    const ending = `,${JSON.stringify(name)}:${JSON.stringify(value)}}`;
    const key = ResponseCache.keyOf(entry, view) + ending;
    const known = this.#find(entry, key);
    if (known) return known;
    const start = this.get(entry, view).body.subarray(0, -1);
    return this.#keep(entry, key, new Representation(Buffer.concat([start, Buffer.from(ending)])));
  }

  #find(entry: Entry, key: string): Representation | undefined {
    const cached = this.#cache.get(key);
    return cached?.entry.deref() === entry ? cached.representation : undefined;
  }

  #keep(entry: Entry, key: string, representation: Representation): Representation {
    this.#cache.set(key, { entry: new WeakRef(entry), representation });
    return representation;
  }
}

export function represent(entry: Entry, view: View): Representation {
  return new Representation(Buffer.from(printJson(VIEWS[view](entry))));
}

const VIEWS: Readonly<Record<View, (entry: Entry) => JsonValue>> = {
  output: ({ output }) => output,
  document: (entry) => new Map(Object.entries(resolvedDocument(entry))),
  flags: (entry) =>
    new Map([
      [
        'flags',
        Array.from(allFlags(entry.output), ([key, value]) => evaluation(entry, key, value)),
      ],
    ]),
};

/** One flag as OpenFeature's protocol gives it. */
export function evaluation({ id }: Entry, key: string, value: JsonValue): JsonValue {
  return new Map(Object.entries({ key, value, reason: 'STATIC', variant: versionOf(id) }));
}
