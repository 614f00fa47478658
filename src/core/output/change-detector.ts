import { equal } from '../../json/equal.js';
import { isObject, type JsonObject, type JsonValue } from '../../json/value.js';

export type Path = readonly string[];
type Slot = JsonValue | undefined;

const PATHS_KEPT = 8;

/**
 * Tells whether outputs changed. In a cascade they nearly all change at the same few places, so it
 * looks there first and compares whole outputs only when that finds nothing.
 */
export class ChangeDetector {
  #recent: readonly Path[] = [];

  differs(before: JsonObject, after: JsonObject): boolean {
    if (this.#recent.some((path) => differsAt(before, after, path))) return true;
    const path = firstDifference(before, after);
    if (path) this.#recent = [path, ...this.#recent].slice(0, PATHS_KEPT);
    return path !== undefined;
  }
}

function differsAt(before: Slot, after: Slot, path: Path, depth = 0): boolean {
  const key = path[depth];
  if (key === undefined || !isObject(before) || !isObject(after)) return !equal(before, after);
  return differsAt(before.get(key), after.get(key), path, depth + 1);
}

/** Whether a document shows its parent's value at a path, having set nothing at it or above it. */
export function inheritsAt(content: JsonObject, path: Path): boolean {
  let own: Slot = content;
  for (const key of path) {
    if (!isObject(own)) return false;
    own = own.get(key);
    if (own === undefined) return true;
  }
  return false;
}

/** A path at which the two differ, if there is one. */
export function firstDifference(before: Slot, after: Slot): Path | undefined {
  if (before === after) return undefined;
  if (!isObject(before) || !isObject(after)) return equal(before, after) ? undefined : [];

  const earlier = [...before];
  let index = 0;
  for (const [key, value] of after) {
    const [earlierKey, earlierValue] = earlier[index++] ?? [];
    if (earlierKey !== key) {
      if (earlierKey === undefined || before.get(key) === undefined) return [key];
      return after.get(earlierKey) === undefined ? [earlierKey] : [];
    }
    const inner = firstDifference(earlierValue, value);
    if (inner) return [key, ...inner];
  }
  const removed = earlier[index];
  return removed && [removed[0]];
}
