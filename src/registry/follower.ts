import type { Store } from '../store/store.js';

const POLL_MS = 250;
const SILENCE_MS = 3000;

/**
 * Keeps a server in step with a store that others write to. Notifications make that quick, and
 * polling makes it certain, since they are lost whenever their connection is.
 */
export class Follower {
  /** Why the last attempt failed, if it did. */
  #failure: unknown;
  #lastHeard = performance.now();
  #isChecking = false;
  #isWanted = false;
  readonly #timer: NodeJS.Timeout | undefined;

  constructor(
    store: Store,
    private readonly check: () => Promise<void>,
    private readonly onHealth: (failure: unknown) => void,
  ) {
    if (store.listen(() => this.#wake()))
      this.#timer = setInterval(() => this.#wake(), POLL_MS).unref();
  }

  /** False when the store fails, and also when it just stops answering. */
  get isInTouch(): boolean {
    if (!this.#timer) return true;
    return this.#failure === undefined && performance.now() - this.#lastHeard < SILENCE_MS;
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  async #wake(): Promise<void> {
    this.#isWanted = true;
    if (this.#isChecking) return;
    this.#isChecking = true;
    while (this.#isWanted) {
      this.#isWanted = false;
      const failure = await this.check().catch((error: unknown) => error);
      if (failure === undefined) this.#lastHeard = performance.now();
      if ((failure === undefined) !== (this.#failure === undefined)) this.onHealth(failure);
      this.#failure = failure;
    }
    this.#isChecking = false;
  }
}
