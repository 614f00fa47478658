// Which values differ between two objects. Unlike a patch, it has the old value too, and ignores the order of keys.

import { isPauseDue, type Task } from '../support/task.js';
import { equalTask } from './equal.js';
import { Layered } from './layered.js';
import { formatPointer } from './pointer.js';
import { isObject, type JsonObject, type JsonValue, type Slot } from './value.js';

/** A side is missing where there is no value. They are never both objects. */
export interface ValueChange {
  readonly path: string;
  readonly from?: JsonValue;
  readonly to?: JsonValue;
}

interface Member {
  readonly key: string;
  readonly from: Slot;
  readonly to: Slot;
  /** If both are objects. */
  readonly members?: readonly Member[];
}

/** It remembers each pair of objects, so heirs cost only what they override and what has changed. */
export class Comparer {
  readonly #known = new WeakMap<JsonObject, WeakMap<JsonObject, readonly Member[]>>();

  /** @param onObject Is told of each object that has a change inside it. */
  *changes(
    before: JsonObject,
    after: JsonObject,
    onObject?: (change: ValueChange) => void,
  ): Task<ValueChange[]> {
    const changes: ValueChange[] = [];
    function* walk({ from, to, members }: Member, path: string): Task<void> {
      if (isPauseDue()) yield;
      if (!members) return void changes.push({ path, from, to });
      if (members.length > 0) onObject?.({ path, from, to });
      for (const member of members) yield* walk(member, path + formatPointer([member.key]));
    }
    const members = yield* this.#compare(before, after);
    yield* walk({ key: '', from: before, to: after, members }, '');
    return changes;
  }

  *#compare(before: JsonObject, after: JsonObject): Task<readonly Member[]> {
    const known = before === after ? [] : this.#known.get(before)?.get(after);
    if (known) return known;
    const found: Member[] = [];
    for (const key of yield* this.#suspects(before, after)) {
      const from = before.get(key);
      const to = after.get(key);
      if (isObject(from) && isObject(to)) {
        const members = yield* this.#compare(from, to);
        if (members.length > 0) found.push({ key, from, to, members });
      } else if (!(yield* equalTask(from, to))) found.push({ key, from, to });
      if (isPauseDue()) yield;
    }
    this.#known.set(before, (this.#known.get(before) ?? new WeakMap()).set(after, found));
    return found;
  }

  /** The keys that may differ: those of the top layers, and those that differ beneath them. */
  *#suspects(before: JsonObject, after: JsonObject): Task<Set<string>> {
    const keys = new Set<string>();
    const depth = Math.max(layersOf(before), layersOf(after));
    const beneath: JsonObject[] = [];
    for (const side of [after, before]) {
      const layer = side instanceof Layered && side.layers === depth ? side : undefined;
      beneath.unshift(layer?.base ?? side);
      if (depth > 0 && !layer) continue;
      for (const [key] of layer?.top ?? side) if (keys.add(key) && isPauseDue()) yield;
      for (const key of layer?.dropped ?? []) keys.add(key);
    }
    if (depth === 0) return keys;
    for (const { key } of yield* this.#compare(...(beneath as [JsonObject, JsonObject])))
      if (keys.add(key) && isPauseDue()) yield;
    return keys;
  }
}

function layersOf(object: JsonObject): number {
  return object instanceof Layered ? object.layers : 0;
}
