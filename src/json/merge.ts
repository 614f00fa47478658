import { isPauseDue, type Task } from '../support/task.js';
import { equal, equalTask } from './equal.js';
import { formatPointer } from './pointer.js';
import { EMPTY_OBJECT, isObject, type JsonObject, type JsonValue, type Slot } from './value.js';

/** What both sides changed differently is left as theirs, and its JSON Pointer added to `conflicts`. */
export function* mergeThreeWays(
  base: Slot,
  ours: Slot,
  theirs: Slot,
  conflicts: string[],
  pointer = '',
): Task<Slot> {
  if (isPauseDue()) yield;
  if (yield* equalTask(ours, base)) return theirs;
  if ((yield* equalTask(theirs, base)) || (yield* equalTask(ours, theirs))) return ours;
  if (!isObject(ours) || !isObject(theirs)) {
    conflicts.push(pointer);
    return theirs;
  }
  const common = isObject(base) ? base : EMPTY_OBJECT;
  const merged = new Map<string, JsonValue>();
  for (const key of keysOfBoth(common, ours, theirs)) {
    const value = yield* mergeThreeWays(
      common.get(key),
      ours.get(key),
      theirs.get(key),
      conflicts,
      pointer + formatPointer([key]),
    );
    if (value !== undefined) merged.set(key, value);
  }
  return merged;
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
