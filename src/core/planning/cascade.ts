import type { Task } from '../../support/task.js';
import { type Entry, entryOf, type Snapshot } from '../model/snapshot.js';
import { buildWithinLimits } from '../output/bounded.js';
import { ChangeDetector } from '../output/change-detector.js';
import { parentsFirst } from './order.js';
import type { Relinked, WrittenDocuments } from './relink.js';

export interface Cascade {
  readonly entries: Snapshot['entries'];
  /** The ids whose output differs, appeared or vanished, sorted. */
  readonly changed: readonly string[];
}

/** Rebuilds each affected output once, and stops wherever an output comes out the same. */
export function* cascade(
  snapshot: Snapshot,
  { links, moved }: Relinked,
  written: WrittenDocuments,
): Task<Cascade> {
  const entries = snapshot.entries.asMutable();
  const changed: string[] = [];
  const roots = moved.flatMap(({ users }) => users.toArray());
  for (const [id, document] of written) {
    if (document) {
      roots.push(id);
    } else {
      entries.delete(id);
      changed.push(id);
    }
  }

  // Safe to remember: a parent is final before any of its dependents is built.
  const parents = new Map<string, Entry>();
  function parentOf(reference: string): Entry {
    let parent = parents.get(reference);
    if (!parent) {
      parent = entryOf({ entries }, links.targetOf(reference));
      parents.set(reference, parent);
    }
    return parent;
  }

  const detector = new ChangeDetector();
  for (const { id, stale, dependents } of yield* parentsFirst(roots, links)) {
    if (!stale) continue;
    const before = entries.get(id);
    const document = written.get(id) ?? (before as Entry).document;
    const { output, bound } = buildWithinLimits(id, document, parentOf);
    if (!before || detector.differs(before.output, output)) {
      entries.set(id, { id, document, output, bound });
      changed.push(id);
      for (const dependent of dependents) dependent.stale = true;
    } else if (document !== before.document) {
      entries.set(id, { ...before, document });
    }
    yield;
  }
  return { entries: entries.asImmutable(), changed: changed.sort() };
}
