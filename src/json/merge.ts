import { isPauseDue, type Task } from '../support/task.js';
import { equal, equalTask } from './equal.js';
import { formatPointer } from './pointer.js';
import { EMPTY_OBJECT, isObject, type JsonObject, type JsonValue, type Slot } from './value.js';

export interface Merging {
  /** Is given the JSON Pointer of each place that both sides changed differently. */
  readonly conflicts: string[];
  /** Whose value such a place gets; by default theirs. */
  readonly prefers?: 'ours';
  /** Adding or removing an object counts as doing so to each key in it, so the other side's keys there stay. */
  readonly byLeaf?: boolean;
}

export function* mergeThreeWays(
  base: Slot,
  ours: Slot,
  theirs: Slot,
  merging: Merging,
  pointer = '',
): Task<Slot> {
  if (isPauseDue()) yield;
  if (yield* equalTask(ours, base)) return theirs;
  if ((yield* equalTask(theirs, base)) || (yield* equalTask(ours, theirs))) return ours;
  const absent = merging.byLeaf && isObject(base) ? EMPTY_OBJECT : undefined;
  const mine = ours === undefined ? absent : ours;
  const other = theirs === undefined ? absent : theirs;
  if (!isObject(mine) || !isObject(other)) {
    merging.conflicts.push(pointer);
    return merging.prefers ? ours : theirs;
  }
  const common = isObject(base) ? base : EMPTY_OBJECT;
  const merged = new Map<string, JsonValue>();
  for (const key of keysOfBoth(common, mine, other)) {
    const inside = pointer + formatPointer([key]);
    const value = yield* mergeThreeWays(
      common.get(key),
      mine.get(key),
      other.get(key),
      merging,
      inside,
    );
    if (value !== undefined) merged.set(key, value);
  }
  return merged.size === 0 && (ours === undefined || theirs === undefined) ? undefined : merged;
}

/** In their order, unless we changed it. The other side's own keys follow the key that they follow there. */
function keysOfBoth(base: JsonObject, ours: JsonObject, theirs: JsonObject): string[] {
  const keysOf = (object: JsonObject, alsoIn = object) =>
    Array.from(object, ([key]) => key).filter((key) => alsoIn.get(key) !== undefined);
  const [leading, other] = equal(keysOf(ours, base), keysOf(base, ours))
    ? [theirs, ours]
    : [ours, theirs];
  const first: string[] = [];
  const after = new Map<string, string[]>();
  let run = first;
  for (const [key] of other) {
    if (leading.get(key) === undefined) run.push(key);
    else {
      run = [];
      after.set(key, run);
    }
  }
  return first.concat(keysOf(leading).flatMap((key) => [key].concat(after.get(key) ?? [])));
}
