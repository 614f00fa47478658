import { messageOf } from '../../support/text.js';
import { ApiError } from '../http.js';
import type { Served, Source } from './source.js';
import type { Validating } from './types.js';

const RETRIES_MS = [500, 2000, 8000];

export function parseFrozen<Value>(text: string): Value {
  return JSON.parse(text, (_key, value) => Object.freeze(value));
}

/** Asks the app whether it will have a value, and tells the server when it will not. */
export class Judge<Value> {
  /** The last that was refused, which every poll brings again. */
  #refused: { readonly key: string; readonly error: unknown } | undefined;
  #telling: Promise<void> = Promise.resolve();

  constructor(
    private readonly validate: Validating<Value>['validate'],
    private readonly source: Source,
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
    if (key === this.#refused?.key) return false;
    try {
      await this.validate?.(parseFrozen(state.text), state.text);
      this.#refused = undefined;
      return true;
    } catch (error) {
      this.#refused = { key, error };
      this.report(error);
      this.#tell(state, messageOf(error), RETRIES_MS);
      return false;
    }
  }

  /** The good value is being served again, so the next bad one is news, even if it is the same. */
  forgive(): void {
    this.#refused = undefined;
  }

  #tell(state: Served, reason: string, [delay, ...later]: readonly number[]): void {
    this.#telling = this.source.reject(state, reason).catch((error: unknown) => {
      // A public reader has no say, and asking again would not change that.
      if (error instanceof ApiError && error.status === 401) return;
      if (delay === undefined) return this.report(error);
      const timer = setTimeout(() => this.#tell(state, reason, later), delay);
      // In Node, this alone must not keep the process alive.
      Object(timer).unref?.();
    });
  }
}
