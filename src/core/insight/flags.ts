import { formatPointer, parsePointer, valueAt } from '../../json/pointer.js';
import { isObject, type JsonObject, type JsonValue } from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import type { Evaluation } from '../../wire/flags.js';
import { versionOf } from '../model/names.js';
import type { Entry } from '../output/entry.js';
import { budgetFor } from './budget.js';

// An output seen as feature flags. A key is a JSON Pointer if it starts with "/", else a dotted path.

export const MAX_FLAG_KEY_LENGTH = 1024;

/** The names of a flag's fields, its reason and its variant. */
const BYTES_PER_FLAG = 60;

/** One flag as OpenFeature's protocol gives it. */
export function evaluation({ id }: Entry, key: string, value: JsonValue): Evaluation {
  return { key, value, reason: 'STATIC', variant: versionOf(id) };
}

export function findFlag(output: JsonObject, key: string): JsonValue | undefined {
  if (!key.startsWith('/')) return findDotted(output, key);
  const path = parsePointer(key);
  return path && valueAt(output, path);
}

/** A dot may also be part of a name, as in `{"checkout.redesign": true}`; the whole name wins. */
function findDotted(value: JsonValue | undefined, key: string): JsonValue | undefined {
  if (value === undefined) return undefined;
  let found = valueAt(value, [key]);
  for (
    let dot = key.indexOf('.');
    found === undefined && dot >= 0;
    dot = key.indexOf('.', dot + 1)
  ) {
    found = findDotted(valueAt(value, [key.slice(0, dot)]), key.slice(dot + 1));
  }
  return found;
}

/** Every value at every depth, objects too: an SDK that reads in bulk never asks for another key. */
export function* allFlags(output: JsonObject): Task<Map<string, JsonValue>> {
  const flags = new Map<string, JsonValue>();
  const spend = budgetFor('the list of all flags');

  function* visit(object: JsonObject, parent: readonly string[]): Task<void> {
    for (const [name, value] of object) {
      if (isPauseDue()) yield;
      const path = [...parent, name];
      const dotted = path.join('.');
      if (dotted.length > MAX_FLAG_KEY_LENGTH) continue;
      const key = findFlag(output, dotted) === value ? dotted : formatPointer(path);
      spend(key.length + BYTES_PER_FLAG);
      flags.set(key, value);
      if (isObject(value)) yield* visit(value, path);
    }
  }

  yield* visit(output, []);
  return flags;
}
