// Invariants, which test/core/laws.test.ts checks:
// 1. An id has a delta exactly if its output differs, appeared or vanished; and the delta is true.
// 2. An entry's parents are the entries of its own snapshot. So every heir of a written document gets
//    a new entry, even if its output is the same, and nothing keeps an old parent in memory.
// 3. An entry keeps its stamp exactly if its document and its output are as they were.
// 4. The snapshot before is left as it was.

import { ADDED_OR_REMOVED, type ObjectDelta } from '../../json/delta.js';
import { mapTask } from '../../support/collections.js';
import { isPauseDue, type Task } from '../../support/task.js';
import type { Document } from '../model/document.js';
import type { Entries } from '../model/entries.js';
import { entryOf } from '../model/snapshot.js';
import type { Entry } from '../output/entry.js';
import { enforceLimits, mayPassLimits } from '../output/limits.js';
import { SecretsInOutputs } from '../placeholders/secrets-in-outputs.js';
import { Deltas } from './deltas.js';
import { Family, type Tree } from './family.js';
import { compareTrees, follow, isSurelyChanged, type Outcome } from './follow.js';
import { parentsFirst, slotsOfUsers } from './order.js';
import { needsRefill, Refill } from './refill.js';
import type { Relinked, WrittenDocuments } from './relink.js';
import type { SavedSecrets } from './secrets.js';

export interface Cascade {
  readonly entries: Entries;
  readonly deltas: Deltas;
  /** The slots whose document, references or secrets changed. */
  readonly roots: readonly number[];
  /** Those and their heirs: all that have a new entry. */
  readonly renewed: readonly number[];
}

/**
 * Works out once where each written document's output changed, and passes that down to its heirs.
 * One is built only if the paths alone leave it in doubt whether it changed.
 *
 * @param within Leaves all other ids as they were, which makes the result good for a preview only.
 */
export function* cascade(
  old: Entries,
  { links, moved }: Relinked,
  written: WrittenDocuments,
  secrets: SavedSecrets,
  within?: ReadonlySet<string>,
): Task<Cascade> {
  const entries = old.draft();
  const deleted: string[] = [];
  const writtenAt = new Map<number, readonly [id: string, document: Document]>();
  for (const [id, document] of written) {
    if (document) {
      writtenAt.set(entries.reserve(id), [id, document]);
    } else {
      entries.delete(id);
      deleted.push(id);
    }
    if (isPauseDue()) yield;
  }
  const deltas = new Deltas(entries);
  for (const id of deleted) deltas.addDeleted(id);
  const roots = [...writtenAt.keys()].concat(
    yield* slotsOfUsers(moved, entries),
    yield* mapTask(secrets.plainIds, (id) => entries.slotOf(id)),
  );
  const idAt = (slot: number) => old.at(slot)?.id ?? (writtenAt.get(slot)?.[0] as string);

  // These are safe to remember: a parent is final before any of its heirs is reached.
  const families = new Map<string, Family>();
  const moves = new Map<string, ObjectDelta | undefined>();
  const select = (reference: string) => entryOf({ entries }, links.targetOf(reference));
  const refill = new Refill(new SecretsInOutputs(secrets.all));

  function* changeOfParent(before: Entry, after: Entry, tree: Tree): Task<ObjectDelta | undefined> {
    if (before.id === after.id) return deltas.get(after.id, tree) as ObjectDelta | undefined;
    const move = `${before.id} ${after.id} ${tree}`;
    if (!moves.has(move)) moves.set(move, yield* compareTrees(before, after, tree));
    return moves.get(move);
  }

  const renewed = yield* parentsFirst(roots, { entries, links, idAt, within });
  for (const slot of renewed) {
    const before = old.at(slot);
    const rewritten = writtenAt.get(slot)?.[1];
    const document = rewritten ?? (before as Entry).document;
    let family = families.get(document.signature);
    if (!family) {
      family = yield* Family.of(idAt(slot), document, select);
      families.set(document.signature, family);
    }
    const entry = family.newEntry(idAt(slot), document);
    if (mayPassLimits(entry)) yield* enforceLimits(entry);

    let outcome: Outcome = ADDED_OR_REMOVED;
    if (before)
      outcome = isSurelyChanged(before, entry, family)
        ? family
        : yield* follow(before, entry, family, changeOfParent);
    if (needsRefill(before, entry)) {
      deltas.addMerged(slot, outcome);
      outcome = yield* refill.follow(before, entry, family, outcome);
    }
    if (outcome) deltas.add(entry.id, slot, outcome);
    else if (before && !rewritten) entry.stamp = before.stamp;
    entries.set(slot, entry);
    if (isPauseDue()) yield;
  }
  return { entries: entries.finish(), deltas, roots, renewed };
}
