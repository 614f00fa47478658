/**
 * Pure work that can be paused: it yields wherever a pause is safe, and its caller decides
 * whether to take one. Yielding is cheap, but not free; do it every few hundred microseconds.
 */
export type Task<Result> = Generator<void, Result, void>;

const SLICE_MS = 4;

export function runAtOnce<Result>(task: Task<Result>): Result {
  for (;;) {
    const step = task.next();
    if (step.done) return step.value;
  }
}

/** Lets waiting requests or, in a browser, waiting input have their turn. */
export function nextTurn(): Promise<void> {
  const { setImmediate = setTimeout } = globalThis as {
    setImmediate?: (resume: () => void) => unknown;
  };
  return new Promise((resume) => setImmediate(resume));
}

/** Shared, or the several short tasks of one commit would add up to one long stall. */
let sliceEnd = 0;

/** Runs a task in short slices, so that requests are answered between them. */
export async function runInSlices<Result>(task: Task<Result>): Promise<Result> {
  for (;;) {
    const step = task.next();
    if (performance.now() >= sliceEnd) {
      await nextTurn();
      sliceEnd = performance.now() + SLICE_MS;
    }
    if (step.done) return step.value;
  }
}
