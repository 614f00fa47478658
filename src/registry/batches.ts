/** How long a commit that is ready may wait for others to be planned. */
const MOST_PLANNING_MS = 10;
const MOST_AT_ONCE = 200;

export interface Waiter<Result> {
  /** Whether it can be planned on top of commits that are not stored yet. */
  readonly canShare: boolean;
  /** Runs when it has its turn and just before it is stored, and throws to drop it. */
  guard(): void;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

/** Some commits, each planned on the one before, to be stored as one. */
export interface Batch<Request, Result> {
  /** Throws if it is refused. */
  plan(request: Request): Promise<Result>;
  readonly hasWrites: boolean;
  /** Gives false, and stores nothing, if another server has committed first. */
  store(): Promise<boolean>;
}

type Outcome<Result> = { readonly result: Result } | { readonly error: unknown };

/**
 * Takes commits in the order in which they came. Those that come while the disk is busy share its
 * next write. None is answered before all that its answer rests on is durable.
 */
export class Batches<Result, Request extends Waiter<Result>> {
  /** All that are not settled, those of the present batch too. */
  readonly #waiting = new Set<Request>();
  readonly #taken = new Map<Request, Outcome<Result> | undefined>();
  readonly #abandoned = new Map<Request, unknown>();

  /** @param begin Catches up with the store. */
  constructor(private readonly begin: () => Promise<Batch<Request, Result>>) {}

  add(request: Request): void {
    this.#waiting.add(request);
  }

  /** One that was stored with an earlier one has left already. Call it for one request at a time. */
  async serve(request: Request): Promise<void> {
    while (this.#waiting.has(request)) await this.#next();
  }

  /** For when its turn will never come. One that is being stored is left to its outcome. */
  abandon(request: Request, reason: unknown): void {
    if (this.#taken.has(request)) this.#abandoned.set(request, reason);
    else this.#settle(request, { error: reason });
  }

  async #next(): Promise<void> {
    // Before catching up, so that each sees all that was acknowledged before it came.
    const ready = this.#nextInLine();
    try {
      const batch = await this.begin();
      await this.#plan(batch, ready);
      if (batch.hasWrites && !(this.#areStillWanted() && (await batch.store()))) return;
      for (const [request, outcome] of this.#taken)
        this.#settle(request, outcome as Outcome<Result>);
    } catch (error) {
      // It is never tried again, since it may be stored all the same.
      for (const request of this.#taken.size > 0 ? this.#taken.keys() : ready.slice(0, 1))
        this.#settle(request, { error });
    } finally {
      this.#taken.clear();
      for (const [request, reason] of this.#abandoned) this.#settle(request, { error: reason });
      this.#abandoned.clear();
    }
  }

  #nextInLine(): Request[] {
    const line: Request[] = [];
    for (const request of this.#waiting) {
      if (line.length > 0 && !(request.canShare && line[0]?.canShare && line.length < MOST_AT_ONCE))
        break;
      line.push(request);
    }
    return line;
  }

  async #plan(batch: Batch<Request, Result>, ready: readonly Request[]): Promise<void> {
    const deadline = performance.now() + MOST_PLANNING_MS;
    for (const request of ready) {
      if (this.#taken.size > 0 && performance.now() > deadline) break;
      if (!this.#waiting.has(request) || !this.#isWanted(request)) continue;
      this.#taken.set(request, undefined);
      const outcome = await batch.plan(request).then(
        (result) => ({ result }),
        (error: unknown) => ({ error }),
      );
      this.#taken.set(request, outcome);
    }
  }

  /** If one is not, the others were planned on top of it, and must be planned again. */
  #areStillWanted(): boolean {
    return [...this.#taken.keys()].every((request) => this.#isWanted(request));
  }

  #isWanted(request: Request): boolean {
    try {
      request.guard();
      return true;
    } catch (error) {
      this.#settle(request, { error });
      return false;
    }
  }

  #settle(request: Request, outcome: Outcome<Result>): void {
    if (!this.#waiting.delete(request)) return;
    if ('result' in outcome) request.resolve(outcome.result);
    else request.reject(outcome.error);
  }
}
