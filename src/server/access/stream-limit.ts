import type { ServerResponse } from 'node:http';
import { StemmaError } from '../../core/errors.js';

const RETRY_AFTER_SECONDS = 5;

/** Allows each token, and each address, so many open streams. */
export class StreamLimit {
  readonly #open = new Map<string, number>();

  /** @param most 0 for no limit. */
  constructor(private readonly most: number) {}

  /** Counts a response until it closes, or throws if there is no room for it. */
  add(response: ServerResponse, address: string, token: string | undefined): void {
    if (this.most === 0 || response.closed) return;
    const keys = [`address ${address}`, ...(token === undefined ? [] : [`token ${token}`])];
    const full = keys.find((key) => (this.#open.get(key) ?? 0) >= this.most);
    if (full) {
      const message = `this ${full.split(' ')[0]} has ${this.most} streams open, which is the limit; close some, or poll`;
      throw new StemmaError('rate_limited', message, { retryAfter: RETRY_AFTER_SECONDS });
    }
    this.#change(keys, 1);
    response.once('close', () => this.#change(keys, -1));
  }

  #change(keys: readonly string[], change: number): void {
    for (const key of keys) {
      const count = (this.#open.get(key) ?? 0) + change;
      if (count === 0) this.#open.delete(key);
      else this.#open.set(key, count);
    }
  }
}
