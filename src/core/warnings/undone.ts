import { canonical } from '../../json/canonical.js';
import { mapTask, sortedTexts } from '../../support/collections.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { dataOf, type Origin, originsOf, sourcesIn } from '../insight/origins.js';
import { splitMention } from '../model/directives.js';
import { sourceOf } from '../model/environment.js';
import { type Entry, lineOf } from '../output/entry.js';

/** A place where a later parent merely inherits a value that an earlier one overrides. */
export interface Undoing {
  readonly path: readonly string[];
  readonly later: Origin;
}

const MOST_REMEMBERED = 16;

/** By the two parents, then by how they are mentioned. Many documents have the same ones. */
const known = new WeakMap<Entry, WeakMap<Entry, Map<string, readonly Undoing[]>>>();

export function* undoingsOf(
  entry: Entry,
  earlier: string,
  later: string,
): Task<readonly Undoing[]> {
  const parentOf = (mention: string) => entry.parent(splitMention(mention)[0]);
  const first = parentOf(earlier);
  const second = parentOf(later);
  if (first.parents.size === 0 || second.parents.size === 0) return [];
  const bySecond = known.get(first) ?? new WeakMap<Entry, Map<string, readonly Undoing[]>>();
  const byParts = bySecond.get(second) ?? new Map<string, readonly Undoing[]>();
  known.set(first, bySecond.set(second, byParts));
  const parts = JSON.stringify([earlier, later].map((mention) => splitMention(mention)[1]));
  const remembered = byParts.get(parts);
  if (remembered) return remembered;

  const found: Undoing[] = [];
  const line = yield* lineOf(first);
  if ([...(yield* lineOf(second))].some((each) => line.has(each))) {
    const below = yield* originAt(first, earlier);
    const above = yield* originAt(second, later);
    yield* compare(below, above, [], sourceOf(second), found);
  }
  if (byParts.size < MOST_REMEMBERED) byParts.set(parts, found);
  return found;
}

function* originAt(parent: Entry, mention: string): Task<Origin | undefined> {
  let origin: Origin | undefined = yield* originsOf(parent);
  for (const key of splitMention(mention)[1]) origin = origin?.members?.get(key);
  return origin;
}

function* compare(
  earlier: Origin | undefined,
  later: Origin | undefined,
  path: readonly string[],
  laterId: string,
  found: Undoing[],
): Task<void> {
  if (isPauseDue()) yield;
  if (!earlier || !later) return;
  if (earlier.members && later.members) {
    const keys = yield* mapTask(earlier.members.keys(), (key) => key);
    for (const key of yield* sortedTexts(keys))
      yield* compare(
        earlier.members.get(key),
        later.members.get(key),
        [...path, key],
        laterId,
        found,
      );
    return;
  }
  if (later.source === laterId || later.source === earlier.source) return;
  if (!(yield* sourcesIn(earlier.replaced, [])).includes(later.source)) return;
  const isSame =
    (yield* canonical(yield* dataOf(earlier))) === (yield* canonical(yield* dataOf(later)));
  if (!isSame) found.push({ path, later });
}
