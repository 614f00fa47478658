import type { Entry } from '../core/output/entry.js';
import type { Located } from '../core/read.js';
import { runInSlices } from '../support/task.js';
import { TwoQueueCache } from '../support/two-queue-cache.js';
import { bufferOf } from './http/encode.js';
import { Representation } from './http/representation.js';
import { represent, type View } from './views.js';

const BUDGET_BYTES = 128 * 2 ** 20;
const OVERHEAD_BYTES = 1024;

/** A candidate's entry is cached beside the store's of the same id. */
export type Served = Pick<Located, 'entry' | 'proposal'>;

interface Stamped<Value> {
  readonly stamp: Entry['stamp'];
  readonly value: Value;
}

/** The bytes of recently read documents. Keyed by id, so new spellings of a range add nothing. */
export class ResponseCache {
  readonly #cache = new TwoQueueCache<Stamped<Representation>>(
    BUDGET_BYTES,
    // Half as much again leaves room for the compressed forms.
    ({ value }, key) => Math.ceil(value.body.length * 1.5) + key.length + OVERHEAD_BYTES,
  );
  /** So that the many who ask while one is being printed wait for that one. */
  readonly #underWay = new Map<string, Stamped<Promise<Representation>>>();

  get bytes(): number {
    return this.#cache.size;
  }

  /** Building and hashing a key costs more than the look-up, so a frequent caller can keep it. */
  static keyOf({ entry, proposal }: Served, view: View): string {
    return `${view.key} ${entry.id} ${proposal?.id ?? ''}`;
  }

  /** Only what is ready. */
  peek({ stamp }: Entry, key: string): Representation | undefined {
    const cached = this.#cache.get(key);
    return cached?.stamp === stamp ? cached.value : undefined;
  }

  /** @param served From the current snapshot, or a candidate beside it. */
  get(served: Served, view: View): Promise<Representation> {
    return this.#get(served.entry, ResponseCache.keyOf(served, view), () =>
      represent(served.entry, view),
    );
  }

  /** A view inside JSON text that is not the same for every caller. */
  framed(served: Served, view: View, start: string, end: string): Promise<Representation> {
    return this.#get(served.entry, ResponseCache.keyOf(served, view) + start + end, async () => {
      const middle = (await this.get(served, view)).body;
      const body = await runInSlices(bufferOf([Buffer.from(start), middle, Buffer.from(end)]));
      return runInSlices(Representation.of(body));
    });
  }

  async #get(
    entry: Entry,
    key: string,
    make: () => Promise<Representation>,
  ): Promise<Representation> {
    const { stamp } = entry;
    const started = this.#underWay.get(key);
    const known = this.peek(entry, key) ?? (started?.stamp === stamp && started.value);
    if (known) return known;
    const making = { stamp, value: make() };
    this.#underWay.set(key, making);
    try {
      const value = await making.value;
      if (this.#underWay.get(key) === making) this.#cache.set(key, { stamp, value });
      return value;
    } finally {
      if (this.#underWay.get(key) === making) this.#underWay.delete(key);
    }
  }
}
