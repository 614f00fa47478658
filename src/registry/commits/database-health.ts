import type { Remote } from '../../store/database.js';

const POLL_MS = 250;
// Silence is counted in polls, not in time, so that a stall of our own is not blamed on the database.
const POLLS_UNTIL_OUT_OF_TOUCH = 12;
const POLLS_UNTIL_GIVING_UP = 16;

export interface HealthHandlers {
  /** Asks the database how things stand. */
  check(): Promise<void>;
  /** The checks have started to fail or, with no failure, work again. */
  onHealth(failure: unknown): void;
  /** The database has stopped answering, and its connections have been dropped. */
  onSilence(reason: Error): void;
}

/**
 * Keeps a server in step with a database that others write to. Notifications make that quick, and
 * polling makes it certain, since they are lost whenever their connection is.
 */
export class DatabaseHealth {
  /** Why the last check failed, if it did. */
  #failure: unknown;
  #unansweredPolls = 0;
  #silence: Error | undefined;
  #isChecking = false;
  #isWanted = false;
  readonly #timer = setInterval(() => this.#poll(), POLL_MS).unref();

  constructor(
    private readonly remote: Remote,
    private readonly handlers: HealthHandlers,
    pollOnly: boolean,
  ) {
    if (!pollOnly) remote.listen(() => this.#wake());
  }

  /** False when the database fails, and also when it just stops answering. */
  get isInTouch(): boolean {
    return this.#failure === undefined && this.#unansweredPolls < POLLS_UNTIL_OUT_OF_TOUCH;
  }

  /** Present from when we give up on the database until it answers again. */
  get silence(): Error | undefined {
    return this.#silence;
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  #poll(): void {
    if (this.#isChecking && ++this.#unansweredPolls % POLLS_UNTIL_GIVING_UP === 0) {
      this.#silence = new Error('the database has stopped answering');
      this.remote.hangUp(this.#silence);
      this.handlers.onSilence(this.#silence);
    }
    this.#wake();
  }

  async #wake(): Promise<void> {
    this.#isWanted = true;
    if (this.#isChecking) return;
    this.#isChecking = true;
    while (this.#isWanted) {
      this.#isWanted = false;
      const failure = await this.handlers.check().catch((error: unknown) => error);
      this.#unansweredPolls = 0;
      const hasChanged = (failure === undefined) !== (this.#failure === undefined);
      this.#failure = failure;
      if (failure === undefined) this.#silence = undefined;
      if (hasChanged) this.handlers.onHealth(failure);
    }
    this.#isChecking = false;
  }
}
