import { getHeapStatistics } from 'node:v8';
import type { Task } from './task.js';

/** V8 collects garbage well before this, so past it most of the heap is really in use. */
const FULL = 0.7;
const PAUSES_BETWEEN_LOOKS = 64;

/** Stops a long task before it fills the heap, which would end the process. */
export function* withinHeap<Result>(task: Task<Result>, refusal: () => Error): Task<Result> {
  const start = getHeapStatistics().used_heap_size;
  for (let pauses = 1; ; pauses++) {
    const step = task.next();
    if (step.done) return step.value;
    if (pauses % PAUSES_BETWEEN_LOOKS === 0) {
      const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
      // A store that is large to begin with may still be changed, by what fits in half of the rest.
      if (used > Math.max(limit * FULL, (start + limit) / 2)) throw refusal();
    }
    yield;
  }
}
