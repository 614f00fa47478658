/** Runs jobs one at a time, in the order that they were given. */
export class Queue {
  #tail: Promise<unknown> = Promise.resolve();

  run<Result>(job: () => Result | Promise<Result>): Promise<Result> {
    const result = this.#tail.then(job);
    // The next job waits for this one, but neither keeps its result alive nor shares its failure.
    this.#tail = result.then(forget, forget);
    return result;
  }
}

function forget(): void {}
