import { LRUCache } from 'lru-cache';

/**
 * A cache that one pass over everything neither fills nor empties. What is new stays in a small
 * part, and is let into the rest only if it is wanted again after it has dropped out of that.
 */
export class TwoQueueCache<Value extends object> {
  readonly #trial: LRUCache<string, Value>;
  readonly #proven: LRUCache<string, Value>;
  /** The sizes of the last to drop out of the trial, for as many as could have been kept. */
  readonly #dropped: LRUCache<string, number>;

  /** @param trialSize How much of the budget is for what is new. */
  constructor(
    budget: number,
    trialSize: number,
    private readonly sizeOf: (value: Value, key: string) => number,
  ) {
    const maxSize = budget - trialSize;
    this.#proven = new LRUCache({ maxSize, sizeCalculation: sizeOf });
    this.#dropped = new LRUCache({ maxSize, sizeCalculation: (size) => size });
    this.#trial = new LRUCache({
      maxSize: trialSize,
      sizeCalculation: sizeOf,
      dispose: (value, key, reason) => {
        if (reason === 'evict') this.#dropped.set(key, sizeOf(value, key));
      },
    });
  }

  get size(): number {
    return this.#trial.calculatedSize + this.#proven.calculatedSize;
  }

  get(key: string): Value | undefined {
    return this.#proven.get(key) ?? this.#trial.get(key);
  }

  set(key: string, value: Value): void {
    const isProven = this.#dropped.delete(key) || this.#proven.has(key);
    if (isProven || this.sizeOf(value, key) > this.#trial.maxSize) {
      this.#trial.delete(key);
      this.#proven.set(key, value);
    } else this.#trial.set(key, value);
  }
}
