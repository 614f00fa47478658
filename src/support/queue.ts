/** Runs jobs one at a time, in the order that they were given. */
export class Queue {
  #tail: Promise<void> = Promise.resolve();
  /** For each job that has not started, the way to fail it. */
  readonly #waiting = new Set<(reason: unknown) => void>();

  run<Result>(job: () => Result | Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.#waiting.add(reject);
      this.#tail = this.#tail.then(async () => {
        try {
          if (this.#waiting.delete(reject)) resolve(await job());
        } catch (error) {
          reject(error);
        }
      });
    });
  }

  /** Fails the jobs that have not started. They never will. */
  failWaiting(reason: unknown): void {
    for (const reject of this.#waiting) reject(reason);
    this.#waiting.clear();
  }

  /** Resolves once all the jobs given so far have ended. */
  drained(): Promise<void> {
    return this.#tail;
  }
}
