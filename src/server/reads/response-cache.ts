import { StemmaError } from '../../core/errors.js';
import type { Entry } from '../../core/output/entry.js';
import { bufferOf } from '../../registry/views/encode-json.js';
import { etagOf, etagOfView } from '../../registry/views/etag.js';
import type { View } from '../../registry/views/views.js';
import { runInSlices } from '../../support/task.js';
import { TwoQueueCache } from '../../support/two-queue-cache.js';
import { type Deferred, Representation } from '../http/representation.js';
import type { Selected } from './select.js';

const BUDGET_BYTES = 128 * 2 ** 20;
/**
 * Small, so that what is read only once is freed by V8's quick collections. Each 64 MiB of buffers
 * that outlive those makes it mark the whole heap, which takes over a second in a large store.
 */
const TRIAL_BYTES = 2 * 2 ** 20;
const OVERHEAD_BYTES = 1024;

interface Stamped<Value> {
  /** Of the view or its entry or, for a framed view, its `ETag`. */
  readonly stamp: Entry['stamp'] | string;
  readonly value: Value;
}

/** With no caching, as for an entry of the past. */
export async function represent(selected: Selected, view: View): Promise<Representation> {
  const { entry } = selected;
  const { revealing, contentType } = view;
  if (!revealing) {
    const body = await runInSlices(view.print(entry));
    return new Representation(body, await runInSlices(etagOfView(view, entry, body)), contentType);
  }
  const masked = await represent(selected, revealing.masked);
  const outputOf = await revealing.open();
  const body = await runInSlices(view.print(entry, outputOf)).catch(withoutValues);
  // The masks are new with each value, so this changes whenever the body does, and tells nothing of it.
  const etag = await runInSlices(etagOf(Buffer.from(masked.etag + view.key)));
  return new Representation(body, etag, contentType, masked.etag);
}

/** With masks it could be printed, so the fault is in a value, which the message might quote. */
function withoutValues(error: unknown): never {
  if (!(error instanceof StemmaError)) throw error;
  const reason =
    error.code === 'unprintable'
      ? 'cannot be written in this format'
      : 'makes this output too large';
  throw new StemmaError(error.code, `the value of a secret ${reason}`, {
    paths: error.details?.paths,
  });
}

/** The bytes of recently read documents. Keyed by id and by the cases chosen, so new ranges and contexts add nothing. */
export class ResponseCache {
  readonly #cache = new TwoQueueCache<Stamped<Representation>>(
    BUDGET_BYTES,
    TRIAL_BYTES,
    // Half as much again leaves room for the compressed forms.
    ({ value }, key) => Math.ceil(value.body.length * 1.5) + key.length + OVERHEAD_BYTES,
  );
  /** So that the many who ask while one is being printed wait for that one. */
  readonly #underWay = new Map<string, Stamped<Promise<Representation>>>();

  get bytes(): number {
    return this.#cache.size;
  }

  /** A candidate's entry is cached beside the store's of the same id. */
  static keyOf({ entry, proposal }: Selected, view: View): string {
    return `${view.key} ${entry.id} ${proposal?.id ?? ''} ${entry.choice?.key ?? ''}`;
  }

  /** Gives only what is ready. Building the key costs more than the look-up, so a frequent caller keeps it. */
  peek({ entry }: Selected, key: string): Representation | undefined {
    return this.#find(entry.stamp, key);
  }

  #find(stamp: Stamped<unknown>['stamp'], key: string): Representation | undefined {
    const cached = this.#cache.get(key);
    return cached?.stamp === stamp ? cached.value : undefined;
  }

  /** @param selected From the current snapshot, or a candidate beside it. */
  get(selected: Selected, view: View): Promise<Representation> {
    return this.#get(view.stamp ?? selected.entry.stamp, ResponseCache.keyOf(selected, view), () =>
      represent(selected, view),
    );
  }

  /** A view inside JSON text that callers can vary without end. Only the last such body is kept. */
  async framed(selected: Selected, view: View, start: string, end: string): Promise<Deferred> {
    const middle = await this.get(selected, view);
    const etag = await runInSlices(etagOf(Buffer.from(start + middle.etag + end)));
    const join = async () => {
      const pieces = [Buffer.from(start), middle.body, Buffer.from(end)];
      return new Representation(
        await runInSlices(bufferOf(pieces)),
        etag,
        undefined,
        middle.maskedEtag,
      );
    };
    return {
      etag,
      innerEtag: middle.etag,
      make: () => this.#get(etag, `framed ${ResponseCache.keyOf(selected, view)}`, join),
    };
  }

  async #get(
    stamp: Stamped<unknown>['stamp'],
    key: string,
    make: () => Promise<Representation>,
  ): Promise<Representation> {
    const started = this.#underWay.get(key);
    const known = this.#find(stamp, key) ?? (started?.stamp === stamp && started.value);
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

export function unlessUnprintable(error: unknown): undefined {
  if (!(error instanceof StemmaError && error.code !== 'unavailable')) throw error;
}
