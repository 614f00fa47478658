// One step of any cascade: how an entry's merged tree differs from that of the one that it replaces.

import { type Delta, findObjectDelta, type ObjectDelta } from '../../json/delta.js';
import type { Task } from '../../support/task.js';
import type { Entry } from '../output/entry.js';
import type { ChangeOfParent, Family, Tree } from './family.js';

/** A family stands for the delta that it can work out. */
export type Outcome = Delta | Family | undefined;

/** The usual case, which needs no task. */
export function isSurelyChanged(before: Entry, entry: Entry, family: Family): boolean {
  return before.document === entry.document && family.surelyChanges(entry.document);
}

export function* follow(
  before: Entry,
  entry: Entry,
  family: Family,
  changeOf: ChangeOfParent,
): Task<Outcome> {
  if (before.document !== entry.document) return yield* compareTrees(before, entry, 'merged');
  if (!family.knowsChanges) yield* family.learnChanges(before, changeOf);
  if (family.surelyChanges(entry.document)) return family;
  const delta = family.deltaOf(entry.document);
  return delta && !delta.isSure ? yield* compareTrees(before, entry, 'merged', delta) : delta;
}

export function* compareTrees(
  before: Entry,
  after: Entry,
  tree: Tree,
  known?: Delta,
): Task<ObjectDelta | undefined> {
  const treeOf = (entry: Entry) => (tree === 'merged' ? entry.merge() : entry.withCases());
  return yield* findObjectDelta(yield* treeOf(before), yield* treeOf(after), known);
}
