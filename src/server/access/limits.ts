// How often, and how many at once.

import type { IncomingMessage, ServerResponse } from 'node:http';
import { LRUCache } from 'lru-cache';
import { StemmaError } from '../../core/errors.js';

const WINDOW_MS = 60_000;
const MOST_KEYS = 10_000;
const RETRY_AFTER_SECONDS = 5;

export interface LimitOptions {
  /** How many proxies in front of the server add to `X-Forwarded-For`; none by default. */
  readonly trustProxy?: number;
  /** Wrong tokens a minute from one address: 120 by default, and 0 for no limit. */
  readonly authLimit?: number;
  /** Writes a minute by one caller; 0 for no limit. By default 6,000, and none in open mode. */
  readonly writeLimit?: number;
  /** Open streams of one token, and of one address: 20,000 by default, and 0 for no limit. */
  readonly streamLimit?: number;
}

export class Limits {
  /** By address. */
  readonly wrongTokens: RateLimit;
  /** By token or person. */
  readonly writes: RateLimit;
  readonly #streams = new Map<string, number>();

  constructor(private readonly options: LimitOptions) {
    this.wrongTokens = new RateLimit(options.authLimit ?? 120, 'wrong tokens');
    this.writes = new RateLimit(options.writeLimit ?? 6000, 'writes');
  }

  /** Counts from the right: the client itself can write anything further left. */
  addressOf({ headers, socket }: IncomingMessage): string {
    const { trustProxy = 0 } = this.options;
    const forwarded = trustProxy > 0 ? headers['x-forwarded-for'] : undefined;
    const hops = forwarded === undefined ? [] : String(forwarded).split(',');
    return hops.slice(-trustProxy)[0]?.trim() ?? socket.remoteAddress ?? '';
  }

  /** For a try that proves nothing until someone else is asked. Gives the function to call if it was false. */
  allowAttempt(request: IncomingMessage): () => void {
    const address = this.addressOf(request);
    this.wrongTokens.check(address);
    return () => this.wrongTokens.spend(address);
  }

  /** Counts a stream until it closes, or throws if its address or its token has too many. */
  countStream(response: ServerResponse, token: string | undefined): void {
    const { streamLimit = 20_000 } = this.options;
    if (streamLimit === 0 || response.closed) return;
    const keys = [`address ${this.addressOf(response.req)}`];
    if (token !== undefined) keys.push(`token ${token}`);
    const full = keys.find((key) => (this.#streams.get(key) ?? 0) >= streamLimit);
    if (full) {
      const message = `this ${full.split(' ')[0]} has ${streamLimit} streams open, which is the limit; close some, or poll`;
      throw new StemmaError('rate_limited', message, { retryAfter: RETRY_AFTER_SECONDS });
    }
    this.#addStreams(keys, 1);
    response.once('close', () => this.#addStreams(keys, -1));
  }

  #addStreams(keys: readonly string[], change: number): void {
    for (const key of keys) {
      const count = (this.#streams.get(key) ?? 0) + change;
      if (count === 0) this.#streams.delete(key);
      else this.#streams.set(key, count);
    }
  }
}

/** Allows each key so many events a minute. */
class RateLimit {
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
