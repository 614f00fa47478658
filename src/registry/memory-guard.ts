import { StemmaError } from '../core/errors.js';
import { withinHeap } from '../support/heap.js';
import { runInSlices, type Task } from '../support/task.js';

/** It says nothing of what was asked, which may well fit later or on another server. */
export class ShortOfMemory extends StemmaError {
  constructor(message: string) {
    super('too_large', message);
  }
}

/** Runs work whose size a request decides: in slices, and only for as long as there is memory. */
export function runHeavy<Result>(task: Task<Result>): Promise<Result> {
  const message = 'this needs more memory than the server has left; send it in smaller parts';
  return runInSlices(withinHeap(task, () => new ShortOfMemory(message)));
}
