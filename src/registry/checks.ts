import { StemmaError } from '../core/errors.js';
import { isDocument, KINDS } from '../core/kinds/index.js';
import type { Snapshot } from '../core/model/snapshot.js';
import type { Write } from '../core/model/writes.js';
import { emptyPlan, plan } from '../core/planning/plan.js';
import { type CheckedPlan, refuseIfAny, review } from '../core/warnings/review.js';
import type { Store } from '../store/store.js';
import { groupBy } from '../support/collections.js';
import { isPauseDue, type Task } from '../support/task.js';
import { listSome } from '../support/text.js';
import { enforceContracts } from './contracts/enforce.js';
import { runHeavy } from './heavy.js';
import type { Intent } from './intents.js';

/** Plans a new commit, with all the checks that a commit already in the log does not need again. */
export async function planChecked(
  store: Store,
  before: Snapshot,
  intent: Intent,
  { baseRevision, strict }: { readonly baseRevision?: number; readonly strict?: boolean },
): Promise<CheckedPlan> {
  const { writes, wanted } = await intent(before);
  if (baseRevision !== undefined) await requireUntouched(store, before, wanted, baseRevision);
  if (writes.length === 0) return { ...emptyPlan(before), warnings: [] };
  await runHeavy(askEachKind(before, writes));
  const planned = await runHeavy(plan(before, writes));
  await enforceContracts(planned);
  const reviewed = await runHeavy(review(planned));
  if (strict) refuseIfAny(reviewed.warnings);
  return reviewed;
}

function* askEachKind(before: Snapshot, writes: readonly Write[]): Task<void> {
  for (const write of writes) {
    for (const kind of KINDS.values()) kind.check?.(before, write);
    if (isPauseDue()) yield;
  }
}

async function requireUntouched(
  store: Store,
  { revision }: Snapshot,
  wanted: readonly Write[],
  baseRevision: number,
): Promise<void> {
  if (baseRevision > revision) {
    const message = `the base revision is ${baseRevision}, but the store is only at ${revision}`;
    throw new StemmaError('revision_conflict', message);
  }
  let conflicts: string[] = [];
  for (const [kind, writes] of groupBy(wanted.filter(isDocument), (write) => write.kind)) {
    const ids = writes.map(({ key }) => key);
    conflicts = conflicts.concat(await store.records.writtenAfter(baseRevision, kind, ids));
  }
  if (conflicts.length === 0) return;
  const message = `${listSome(conflicts)} changed after revision ${baseRevision}`;
  throw new StemmaError('revision_conflict', message, { conflicts });
}
