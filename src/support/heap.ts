import { getHeapSpaceStatistics, getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import type { Task } from './task.js';

const FULL = 0.75;
const PAUSES_BETWEEN_LOOKS = 64;

/** The limit that V8 reports includes its young generation, in which nothing can stay. */
const YOUNG_BYTES = (Number.parseInt(process.versions.node, 10) > 22 ? 192 : 48) * 2 ** 20;

/** Stops a long task before it fills the heap, which would end the process. */
export function* withinHeap<Result>(task: Task<Result>, refusal: () => Error): Task<Result> {
  const start = oldBytes();
  for (let pauses = 1; ; pauses++) {
    const step = task.next();
    if (step.done) return step.value;
    if (pauses % PAUSES_BETWEEN_LOOKS === 0) {
      const whole = getHeapStatistics().heap_size_limit;
      const limit = Math.max(whole - YOUNG_BYTES, whole / 2);
      // A store that is large to begin with may still be changed, by what fits in half of the rest.
      const most = Math.max(limit * FULL, (start + limit) / 2);
      // With a margin, or it would collect again at every look.
      if (oldBytes() > most && liveBytes() > most * 0.9) throw refusal();
    }
    yield;
  }
}

/** So that the garbage of earlier requests gets none refused. */
function liveBytes(): number {
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  return oldBytes();
}

function oldBytes(): number {
  return getHeapSpaceStatistics()
    .filter(({ space_name: name }) => !name.startsWith('new_'))
    .reduce((sum, { space_used_size: size }) => sum + size, 0);
}
