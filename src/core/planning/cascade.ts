import type { Task } from '../../support/task.js';
import type { Document } from '../model/document.js';
import { type Entry, entryOf, type Snapshot } from '../model/snapshot.js';
import { ChangeDetector, firstDifference, inheritsAt } from '../output/change-detector.js';
import { buildEntry } from '../output/entry.js';
import { parentsFirst } from './order.js';
import type { Relinked, WrittenDocuments } from './relink.js';

export interface Cascade {
  readonly entries: Snapshot['entries'];
  /** The ids whose output differs, appeared or vanished, sorted. */
  readonly changed: readonly string[];
}

const UPDATES_PER_PAUSE = 8;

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

  // Both are safe to remember: a parent is final before any of its dependents is built.
  const parentOf = memoized((reference) => entryOf({ entries }, links.targetOf(reference)));
  const changeInParent = memoized((reference) =>
    firstDifference(
      entryOf(snapshot, snapshot.links.targetOf(reference)).output,
      parentOf(reference).output,
    ),
  );

  /** Proves a change without building the output, where the parent's change is not overridden. */
  function inheritsChange({ soleParent, content }: Document): boolean {
    const path = soleParent === undefined ? undefined : changeInParent(soleParent);
    return path !== undefined && inheritsAt(content, path);
  }

  const detector = new ChangeDetector();
  function update(id: string): boolean {
    const before = entries.get(id);
    const rewritten = written.get(id);
    const entry = buildEntry(id, rewritten ?? (before as Entry).document, parentOf);
    const hasChanged =
      !before ||
      (!rewritten && inheritsChange(entry.document)) ||
      detector.differs(before.output, entry.output);
    if (hasChanged) entries.set(id, entry);
    else if (rewritten)
      entries.set(id, { id, document: rewritten, output: before.output, bound: before.bound });
    return hasChanged;
  }

  let updates = 0;
  for (const { id, stale, dependents } of yield* parentsFirst(roots, links)) {
    if (!stale) continue;
    if (update(id)) {
      changed.push(id);
      for (const dependent of dependents) dependent.stale = true;
    }
    if (++updates % UPDATES_PER_PAUSE === 0) yield;
  }
  return { entries: entries.asImmutable(), changed: changed.sort() };
}

function memoized<Result>(compute: (reference: string) => Result): (reference: string) => Result {
  const results = new Map<string, Result>();
  return (reference) => {
    const known = results.get(reference);
    if (known !== undefined || results.has(reference)) return known as Result;
    const result = compute(reference);
    results.set(reference, result);
    return result;
  };
}
