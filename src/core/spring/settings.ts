// An object as the flat settings that Spring overrides one by one, and back.

import { isObject, type JsonObject, type JsonValue } from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { budgetFor } from '../insight/budget.js';
import { joinName } from './names.js';

/** Its value is a scalar, an empty object or a whole list, since Spring never merges two lists. */
export interface Setting {
  readonly path: readonly string[];
  readonly value: JsonValue;
}

/** By their names as properties. */
export type Settings = Map<string, Setting>;

export function* settingsOf(output: JsonObject): Task<Settings> {
  const settings: Settings = new Map();
  const spend = budgetFor('the output as properties');
  function* visit(object: JsonObject, above: readonly string[], parent?: string): Task<void> {
    for (const [key, value] of object) {
      const [name, path] = [joinName(parent, key), [...above, key]];
      spend(name.length);
      if (isObject(value) && value.size > 0) yield* visit(value, path, name);
      else settings.set(name, { path, value });
      if (isPauseDue()) yield;
    }
  }
  yield* visit(output, []);
  return settings;
}

/**
 * The keys under which a path goes into an object. A name can have both a value and members, as
 * `logging.level.org` does. Its members then go beside it, under longer keys.
 */
function keysOf(path: readonly string[], hasValue: (name: string) => boolean): string[] {
  const keys: string[] = [];
  let name: string | undefined;
  for (const step of path) {
    keys.push(name !== undefined && hasValue(name) ? joinName(keys.pop(), step) : step);
    name = joinName(name, step);
  }
  return keys;
}

/** @param hasValue By default, whether one of these settings gives that name a value. */
export function* objectOf(
  settings: ReadonlyMap<string, Setting>,
  hasValue = (name: string): boolean => settings.has(name) && !isObject(settings.get(name)?.value),
): Task<JsonObject> {
  const root = new Map<string, JsonValue>();
  for (const { path, value } of settings.values()) {
    const keys = keysOf(path, hasValue);
    const last = isObject(value) ? undefined : keys.pop();
    let object = root;
    for (const key of keys) {
      if (!isObject(object.get(key))) object.set(key, new Map());
      object = object.get(key) as Map<string, JsonValue>;
    }
    if (last !== undefined) object.set(last, value);
    if (isPauseDue()) yield;
  }
  return root;
}
