import { messageOf } from '../../support/text.js';
import { ApiError } from '../http.js';
import type { Feed, Served } from './feed.js';
import type { Validating } from './types.js';

const FIRST_DELAY_MS = 250;
/** Well within the time that a server gives readers to come back after an outage. */
const LONGEST_DELAY_MS = 2000;
const TRIES_BEFORE_REPORTING = 4;
/** Asking again would not change these. A public reader, for one, has no say. */
const FINAL_STATUSES = new Set([400, 401, 403, 404]);

interface Refused {
  readonly key: string;
  readonly revision: number;
  readonly error: unknown;
}

export function parseFrozen<Value>(text: string): Value {
  return JSON.parse(text, (_key, value) => Object.freeze(value));
}

/** Asks the app whether it will have a value, and tells the server when it will not. */
export class Validator<Value> {
  /** The last that was refused, which every poll brings again. */
  #refused: Refused | undefined;
  #isClosed = false;
  #telling: Promise<void> = Promise.resolve();

  constructor(
    private readonly validate: Validating<Value>['validate'],
    private readonly feed: Feed,
    private readonly report: (error: unknown) => void,
  ) {}

  /** Why the last one was refused. */
  get objection(): unknown {
    return this.#refused?.error;
  }

  /** Resolves once the first try at telling the server is over. */
  told(): Promise<void> {
    return this.#telling;
  }

  /** For a value to fall back on, which says nothing of what this reader is served. */
  async wouldAccept({ text }: Served): Promise<boolean> {
    try {
      await this.validate?.(parseFrozen(text), text);
      return true;
    } catch {
      return false;
    }
  }

  async accepts(state: Served): Promise<boolean> {
    const key = `${state.proposal} ${state.etag}`;
    if (key === this.#refused?.key) {
      // The rollout may have started over while this reader was away, and counts anew.
      if (state.revision !== this.#refused.revision) this.#refuse(key, state, this.#refused.error);
      return false;
    }
    try {
      await this.validate?.(parseFrozen(state.text), state.text);
      this.#refused = undefined;
      return true;
    } catch (error) {
      this.report(error);
      this.#refuse(key, state, error);
      return false;
    }
  }

  /** The good value is being served again, so the next bad one is news, even if it is the same. */
  forgive(): void {
    this.#refused = undefined;
  }

  close(): void {
    this.#isClosed = true;
  }

  #refuse(key: string, state: Served, error: unknown): void {
    this.#refused = { key, revision: state.revision, error };
    this.#tell(state, this.#refused, 1);
  }

  /** Repeats a refusal until a server has taken it, or this reader is served something else. */
  #tell(state: Served, refused: Refused, tries: number): void {
    this.#telling = this.feed.reject(state, messageOf(refused.error)).catch((error: unknown) => {
      const status =
        error instanceof ApiError && error.code !== 'unexpected_response' ? error.status : 0;
      if (status !== 401 && (FINAL_STATUSES.has(status) || tries === TRIES_BEFORE_REPORTING))
        this.report(error);
      if (FINAL_STATUSES.has(status)) return;
      const delay = Math.min(LONGEST_DELAY_MS, FIRST_DELAY_MS * 2 ** (tries - 1));
      const again = () => {
        if (this.#refused === refused && !this.#isClosed) this.#tell(state, refused, tries + 1);
      };
      // In Node, this alone must not keep the process alive.
      Object(setTimeout(again, delay * (0.5 + Math.random() / 2))).unref?.();
    });
  }
}
