/**
 * Pure work that can be paused: it yields wherever a pause is safe, and its caller decides
 * whether to take one. In a loop, write `if (isPauseDue()) yield`.
 */
export type Task<Result> = Generator<void, Result, void>;

const SLICE_MS = 4;
const STEPS_BETWEEN_PAUSES = 128;

let steps = 0;

/** Counts a small step. Yielding passes through every caller, which is too slow to do at each. */
export function isPauseDue(): boolean {
  steps = (steps + 1) % STEPS_BETWEEN_PAUSES;
  return steps === 0;
}

/** A task with nothing left to do. */
// biome-ignore lint/correctness/useYield: that is the point of it
export function* done<Result>(result: Result): Task<Result> {
  return result;
}

export function runAtOnce<Result>(task: Task<Result>): Result {
  for (;;) {
    const step = task.next();
    if (step.done) return step.value;
  }
}

/** Runs a task in short slices, so that requests or, in a browser, input are served between them. */
export async function runInSlices<Result>(task: Task<Result>): Promise<Result> {
  for (let isFirst = true; ; isFirst = false) {
    const step = task.next();
    // One that needs no pause at all is not made to queue behind long ones.
    if (!(step.done && isFirst) && isSliceOver()) await nextSlice();
    if (!step.done) continue;
    // Otherwise a crowd of short tasks would take a turn of the event loop each.
    if (waiting.length > 0 && !isSliceOver()) waiting.shift()?.();
    return step.value;
  }
}

// All tasks share one slice in each turn of the event loop. With one each, many would add up to a stall.
let sliceEnd: number | undefined;
const waiting: (() => void)[] = [];

/** Waits until all else that is ready has had its turn. */
export function nextSlice(): Promise<void> {
  if (sliceEnd === undefined) startSlice();
  return new Promise((resume) => waiting.push(resume));
}

function isSliceOver(): boolean {
  return performance.now() >= (sliceEnd ?? startSlice());
}

function startSlice(): number {
  const { setImmediate = setTimeout } = globalThis as {
    setImmediate?: (resume: () => void) => unknown;
  };
  setImmediate(() => {
    sliceEnd = undefined;
    if (waiting.length > 0) startSlice();
    waiting.shift()?.();
  });
  sliceEnd = performance.now() + SLICE_MS;
  return sliceEnd;
}
