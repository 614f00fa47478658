import { StemmaError } from '../core/errors.js';
import { isDocument } from '../core/kinds/index.js';
import { changeset } from '../core/kinds/proposal.js';
import { type Snapshot, savedDocument } from '../core/model/snapshot.js';
import type { Plan } from '../core/planning/plan.js';
import type { NewCommit } from '../store/commit.js';
import { filledShare, measureShare, usedShare, withinHeap } from '../support/heap.js';
import { runInSlices, type Task } from '../support/task.js';

// Shares of the heap. The rest is for loading the store again, for reading it, and for deleting from it.
const LOW = 0.5;
const FULL_FOR_LARGE = 0.6;
const FULL_FOR_SMALL = 0.7;
const LARGE_BYTES = 64 * 1024;

/** It says nothing of what was asked, which may well fit later or on another server. */
export class ShortOfMemory extends StemmaError {
  constructor(message: string) {
    super('too_large', message);
  }
}

/** Runs work whose size a request decides: in slices, and only for as long as there is memory. */
export function runWithinMemory<Result>(task: Task<Result>): Promise<Result> {
  const message =
    'this needs more memory than the server has left; send it in smaller parts, or start the server with a larger --max-old-space-size';
  return runInSlices(withinHeap(task, () => new ShortOfMemory(message)));
}

export function isMemoryLow(): boolean {
  return usedShare() > LOW;
}

/** Refuses a commit that makes the store larger, if that leaves too little room. Call it once it is planned. */
export function requireRoomFor({ before, after }: Plan, { writes }: NewCommit): void {
  const documents = new Set(writes.filter(isDocument).map(({ key }) => key));
  let growth = 0;
  for (const id of documents) growth += bytesOf(after, id) - bytesOf(before, id);
  for (const { kind, key, value } of writes) {
    const isKept = kind === changeset.name || kind === 'contract' || kind === 'source';
    // The text of a document that shrinks is no reason to refuse that.
    if (isKept && !(kind === 'source' && documents.has(key) && growth <= 0))
      growth += value?.length ?? 0;
  }
  if (growth <= 0) return;
  const isFull =
    growth >= LARGE_BYTES
      ? filledShare() > FULL_FOR_LARGE && measureShare() > FULL_FOR_LARGE
      : usedShare() > FULL_FOR_SMALL && measureShare() > FULL_FOR_SMALL;
  if (!isFull) return;
  throw new ShortOfMemory(
    'the server has too little memory left for the store to grow; delete something, or start it with a larger --max-old-space-size',
  );
}

function bytesOf(snapshot: Snapshot, id: string): number {
  return savedDocument(snapshot, id)?.bytes ?? 0;
}
