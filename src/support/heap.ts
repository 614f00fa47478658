import { constants, type NodeGCPerformanceDetail, PerformanceObserver } from 'node:perf_hooks';
import { getHeapSpaceStatistics, getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import type { Task } from './task.js';

// All sizes here are shares of the part of the heap in which objects can stay.

const FULL = 0.73;
/** Above `FULL` by a margin, or every look would collect. The rest is for work that cannot be refused. */
const WORTH_MEASURING = 0.77;
const PAUSES_BETWEEN_LOOKS = 64;

/** The limit that V8 reports includes its young generation, in which nothing can stay. */
const YOUNG_BYTES = 3 * semiSpaceMebibytes() * 2 ** 20;

/** V8 does not report this. It takes the last flag that sets it, and rounds that up to a power of two. */
function semiSpaceMebibytes(): number {
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ');
  const asked = Number(/.*--max.semi.space.size=(\d+)/.exec(flags)?.[1]);
  if (asked > 0) return 2 ** Math.ceil(Math.log2(asked));
  return Number.parseInt(process.versions.node, 10) > 22 ? 64 : 16;
}

/** Stops a long task before it fills the heap, which would end the process. */
export function* withinHeap<Result>(task: Task<Result>, refusal: () => Error): Task<Result> {
  for (let pauses = 1; ; pauses++) {
    const step = task.next();
    if (step.done) return step.value;
    const isLookDue = pauses % PAUSES_BETWEEN_LOOKS === 0;
    if (isLookDue && filledShare() > WORTH_MEASURING && measureShare() > FULL) throw refusal();
    yield;
  }
}

let lastShare: number | undefined;

/** What the last full collection left. It costs nothing to ask. */
export function usedShare(): number {
  if (lastShare === undefined) {
    lastShare = 0;
    new PerformanceObserver((list) => {
      const kinds = list
        .getEntries()
        .map((each) => (each as { detail?: NodeGCPerformanceDetail }).detail?.kind);
      if (kinds.includes(constants.NODE_PERFORMANCE_GC_MAJOR)) lastShare = oldShare();
    }).observe({ entryTypes: ['gc'] });
  }
  return lastShare === 0 ? oldShare() : Math.min(lastShare, oldShare());
}

/** What is in use now. It collects first, which holds up all else. */
export function measureShare(): number {
  // V8 would take a few of these in a row, in a heap that is over 0.8 full, as a reason to end the process.
  setFlagsFromString('--no-detect-ineffective-gcs-near-heap-limit');
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  return filledShare();
}

/**
 * Has V8 collect once the heap has doubled. By default it waits until that is four times as large,
 * and each cascade leaves the entries of the last one behind. This binds the whole process.
 */
export function limitGarbage(): void {
  setFlagsFromString('--heap-growing-percent=100');
}

/** The most that can be in use. It counts garbage, and young objects too, since one collection may move them all in. */
export function filledShare(): number {
  return shareOf(getHeapStatistics().used_heap_size);
}

function oldShare(): number {
  const spaces = getHeapSpaceStatistics().filter(
    ({ space_name }) => !space_name.startsWith('new_'),
  );
  return shareOf(spaces.reduce((sum, { space_used_size }) => sum + space_used_size, 0));
}

function shareOf(bytes: number): number {
  const whole = getHeapStatistics().heap_size_limit;
  return bytes / Math.max(whole - YOUNG_BYTES, whole / 2);
}
