import { diff, type PatchOperation, sizeOfPatch } from '../../json/diff.js';
import type { Task } from '../../support/task.js';
import type { Side } from '../../wire/transfer.js';
import { splitRevision } from '../model/names.js';
import type { Entry } from '../output/entry.js';
import { type ReadTarget, targetOf } from '../read.js';
import { budgetFor } from './budget.js';
import { sideOf } from './export.js';

/** One side of a comparison is a reference, which `@12` at its end reads at revision 12. */
export function sideTarget(text: string): ReadTarget {
  const [reference, at] = splitRevision(text);
  return targetOf(reference, { at });
}

export function* patchBetween(
  from: Entry,
  to: Entry,
  side: Side = 'output',
): Task<PatchOperation[]> {
  const patch = yield* diff(yield* sideOf(from, side), yield* sideOf(to, side));
  budgetFor('the patch')(yield* sizeOfPatch(patch));
  return patch;
}
