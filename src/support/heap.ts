import { constants, type NodeGCPerformanceDetail, PerformanceObserver } from 'node:perf_hooks';
import { getHeapSpaceStatistics, getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import type { Task } from './task.js';

// All sizes here are shares of the part of the heap in which objects can stay.

const FULL = 0.75;
const BRIM = 0.92;
const PAUSES_BETWEEN_LOOKS = 64;

/** The limit that V8 reports includes its young generation, in which nothing can stay. */
const YOUNG_BYTES = (Number.parseInt(process.versions.node, 10) > 22 ? 192 : 48) * 2 ** 20;

/** Stops a long task before it fills the heap, which would end the process. */
export function* withinHeap<Result>(task: Task<Result>, refusal: () => Error): Task<Result> {
  const start = filledShare();
  // A store that is large to begin with may still be changed, by what fits in half of the rest.
  const most = Math.min(BRIM, Math.max(FULL, (start + 1) / 2));
  for (let pauses = 1; ; pauses++) {
    const step = task.next();
    if (step.done) return step.value;
    // With a margin, or it would collect again at every look.
    if (pauses % PAUSES_BETWEEN_LOOKS === 0 && filledShare() > most && measureShare() > most * 0.9)
      throw refusal();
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
      if (kinds.includes(constants.NODE_PERFORMANCE_GC_MAJOR)) lastShare = filledShare();
    }).observe({ entryTypes: ['gc'] });
  }
  return lastShare === 0 ? filledShare() : Math.min(lastShare, filledShare());
}

/** What is in use now. It collects first, which holds up all else. */
export function measureShare(): number {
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

/** Garbage included. */
export function filledShare(): number {
  const whole = getHeapStatistics().heap_size_limit;
  const bytes = getHeapSpaceStatistics()
    .filter(({ space_name: name }) => !name.startsWith('new_'))
    .reduce((sum, { space_used_size: size }) => sum + size, 0);
  return bytes / Math.max(whole - YOUNG_BYTES, whole / 2);
}
