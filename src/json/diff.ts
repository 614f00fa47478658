import { equal } from './equal.js';
import { measure } from './measure.js';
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
 */
export function diff(before: JsonObject, after: JsonObject): PatchOperation[] {
  const patch: PatchOperation[] = [];

  function compare(earlier: JsonValue, later: JsonValue, path: string): void {
    if (earlier === later) return;
    if (isObject(earlier) && isObject(later)) compareObjects(earlier, later, path);
    else if (!equal(earlier, later)) patch.push({ op: 'replace', path, value: later });
  }

  function compareObjects(earlier: JsonObject, later: JsonObject, parent: string): void {
    const pathOf = (key: string) => parent + formatPointer([key]);
    const places = new Map<string, number>();
    for (const [key] of earlier) {
      if (later.get(key) === undefined) patch.push({ op: 'remove', path: pathOf(key) });
      else places.set(key, places.size);
    }
    let lastPlace = -1;
    let isReordered = false;
    for (const [key, value] of later) {
      const path = pathOf(key);
      const place = places.get(key);
      if (place === undefined) {
        patch.push({ op: 'add', path, value });
        continue;
      }
      isReordered ||= place < lastPlace;
      lastPlace = place;
      if (isReordered) patch.push({ op: 'move', from: path, path });
      compare(earlier.get(key) as JsonValue, value, path);
    }
  }

  compare(before, after, '');
  return patch;
}

/** About how many bytes a patch takes as text. */
export function sizeOfPatch(patch: readonly PatchOperation[]): number {
  const sizeOf = (step: PatchOperation) =>
    'value' in step ? measure(step.value).bytes : step.path.length;
  return patch.reduce(
    (sum, step) => sum + '{"op":"replace","path":""}'.length + step.path.length + sizeOf(step),
    0,
  );
}
