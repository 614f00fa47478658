import { LRUCache } from 'lru-cache';
import { StemmaError } from '../../core/errors.js';

const WINDOW_MS = 60_000;
const MOST_KEYS = 10_000;

/** Allows each key so many events a minute. */
export class RateLimit {
  readonly #windows = new LRUCache<string, { endsAt: number; used: number }>({ max: MOST_KEYS });

  /** @param perMinute 0 for no limit. */
  constructor(
    private readonly perMinute: number,
    private readonly events: string,
  ) {}

  /** Throws if the key has used up its minute. */
  check(key: string): void {
    const window = this.#windows.get(key);
    if (!window || window.used < this.perMinute) return;
    const retryAfter = Math.ceil((window.endsAt - Date.now()) / 1000);
    if (retryAfter <= 0) return;
    throw new StemmaError('rate_limited', `too many ${this.events}; try again in ${retryAfter} s`, {
      retryAfter,
    });
  }

  spend(key: string): void {
    if (this.perMinute === 0) return;
    this.check(key);
    const window = this.#windows.get(key);
    if (window && window.endsAt > Date.now()) window.used++;
    else this.#windows.set(key, { endsAt: Date.now() + WINDOW_MS, used: 1 });
  }
}
