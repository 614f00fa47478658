import { ApiError } from '../http.js';
import type { Feed, Served } from './feed.js';

const FIRST_DELAY_MS = 250;
/** Well within the time that a server gives readers to come back after an outage. */
const LONGEST_REFUSAL_DELAY_MS = 2000;
const LONGEST_DELAY_MS = 30_000;
const LONGEST_GOODBYE_MS = 2000;
const TRIES_BEFORE_COMPLAINING = 4;
/** Asking again would not change these. A public reader, for one, has no say. */
const FINAL_STATUSES = new Set([400, 401, 403, 404]);

interface Saying {
  readonly value: Served;
  readonly state: 'applied' | 'refused';
  readonly reason: string | undefined;
}

/** Tells the server what has become of the value that it sent last, until it has heard. */
export class Reporter {
  #latest: Saying | undefined;
  #sending: Promise<void> = Promise.resolve();

  constructor(
    private readonly feed: Feed,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** Resolves once the first try is over. */
  say(value: Served, state: Saying['state'], reason?: string): Promise<void> {
    this.#latest = { value, state, reason };
    return this.#send(this.#latest, 1);
  }

  /** Stops repeating what is out of date. */
  forget(): void {
    this.#latest = undefined;
  }

  /** Lets the report under way arrive and then, given the last value, says that this process is stopping. */
  async close(last: Served | undefined): Promise<void> {
    this.forget();
    const signal = AbortSignal.timeout(LONGEST_GOODBYE_MS);
    await Promise.race([
      this.#sending,
      new Promise((resolve) => signal.addEventListener('abort', resolve)),
    ]);
    // If this is not heard, the server still sees the stream end.
    if (last) await this.feed.report(last, 'left', undefined, signal).catch(() => {});
  }

  #send(saying: Saying, tries: number): Promise<void> {
    const { value, state, reason } = saying;
    const repeat = (longestMs: number) => {
      const delay = Math.min(longestMs, FIRST_DELAY_MS * 2 ** (tries - 1));
      const again = () => this.#latest === saying && this.#send(saying, tries + 1);
      // In Node, this alone must not keep the process alive.
      Object(setTimeout(again, delay * (0.5 + Math.random() / 2))).unref?.();
    };
    this.#sending = this.feed.report(value, state, reason).then(
      (isTaken) => {
        if (!isTaken) repeat(LONGEST_DELAY_MS);
      },
      (error: unknown) => {
        const status =
          error instanceof ApiError && error.code !== 'unexpected_response' ? error.status : 0;
        const isFinal = FINAL_STATUSES.has(status);
        const isRefusal = state === 'refused';
        if (isRefusal && status !== 401 && (isFinal || tries === TRIES_BEFORE_COMPLAINING))
          this.onError(error);
        if (!isFinal) repeat(isRefusal ? LONGEST_REFUSAL_DELAY_MS : LONGEST_DELAY_MS);
      },
    );
    return this.#sending;
  }
}
