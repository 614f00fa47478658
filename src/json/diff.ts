import { isPauseDue, type Task } from '../support/task.js';
import { type Delta, isUntouched, memberOf } from './delta.js';
import { equalTask } from './equal.js';
import { measureTask } from './measure.js';
import { formatPointer } from './pointer.js';
import { isObject, type JsonObject, type JsonValue } from './value.js';

/** One step of a JSON Patch, RFC 6902. */
export type PatchOperation =
  | { readonly op: 'add' | 'replace'; readonly path: string; readonly value: JsonValue }
  | { readonly op: 'remove'; readonly path: string }
  | { readonly op: 'move'; readonly from: string; readonly path: string };

/**
 * The patch from one object to another. Arrays are replaced whole, as they are when merging.
 * A patch has no word for order, so where keys changed places, each is moved onto itself in turn.
 *
 * @param known What is known of the change already; it spares looking anywhere else.
 */
export function* diff(
  before: JsonObject,
  after: JsonObject,
  known?: Delta,
): Task<PatchOperation[]> {
  const patch: PatchOperation[] = [];

  function* compare(
    earlier: JsonObject,
    later: JsonObject,
    parent: string,
    delta: Delta | undefined,
  ): Task<void> {
    const pathOf = (key: string) => parent + formatPointer([key]);
    const places = new Map<string, number>();
    for (const [key] of earlier) {
      if (isPauseDue()) yield;
      if (isUntouched(delta, key)) continue;
      if (later.get(key) === undefined) patch.push({ op: 'remove', path: pathOf(key) });
      else places.set(key, places.size);
    }
    let lastPlace = -1;
    let isReordered = false;
    for (const [key, value] of later) {
      if (isPauseDue()) yield;
      if (isUntouched(delta, key)) continue;
      const place = places.get(key);
      if (place === undefined) {
        patch.push({ op: 'add', path: pathOf(key), value });
        continue;
      }
      isReordered ||= place < lastPlace;
      lastPlace = place;
      if (isReordered) patch.push({ op: 'move', from: pathOf(key), path: pathOf(key) });
      const old = earlier.get(key);
      if (old === value) continue;
      if (isObject(old) && isObject(value)) {
        const inner = delta?.members && !delta.isOpen ? memberOf(delta, key) : undefined;
        yield* compare(old, value, pathOf(key), inner);
      } else if (!(yield* equalTask(old, value))) {
        patch.push({ op: 'replace', path: pathOf(key), value });
      }
    }
  }

  yield* compare(before, after, '', known);
  return patch;
}

/** About how many bytes a patch takes as text. */
export function* sizeOfPatch(patch: readonly PatchOperation[]): Task<number> {
  let bytes = 0;
  for (const step of patch) {
    bytes += '{"op":"replace","path":""}'.length + step.path.length;
    bytes += 'value' in step ? (yield* measureTask(step.value)).bytes : step.path.length;
    if (isPauseDue()) yield;
  }
  return bytes;
}
