import { LRUCache } from 'lru-cache';
import type { Entry } from '../core/model/snapshot.js';
import { resolvedDocument } from '../core/results.js';
import { printJson } from '../json/print.js';
import { Representation } from './http/representation.js';

/** The two document reads: the output alone, or the document with its output. */
export type View = 'output' | 'document';

const BUDGET_BYTES = 128 * 2 ** 20;
const OVERHEAD_BYTES = 1024;

interface Cached {
  readonly since: number;
  readonly representation: Representation;
}

/** The bytes of recently read documents. Keyed by id, so new spellings of a range add nothing. */
export class ResponseCache {
  readonly #cache = new LRUCache<string, Cached>({
    maxSize: BUDGET_BYTES,
    // Half as much again leaves room for the compressed forms.
    sizeCalculation: ({ representation }) =>
      Math.ceil(representation.body.length * 1.5) + OVERHEAD_BYTES,
  });

  /** @param entry From the current snapshot. */
  get(entry: Entry, view: View): Representation {
    const key = `${view} ${entry.id}`;
    const cached = this.#cache.get(key);
    if (cached?.since === entry.since) return cached.representation;
    const representation = represent(entry, view);
    this.#cache.set(key, { since: entry.since, representation });
    return representation;
  }
}

export function represent(entry: Entry, view: View): Representation {
  const { content, dependencies, output } = resolvedDocument(entry);
  const value =
    view === 'output' ? output : new Map(Object.entries({ content, dependencies, output }));
  return new Representation(Buffer.from(printJson(value)));
}
