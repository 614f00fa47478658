import { measure } from '../../json/measure.js';
import { formatPointer, parsePointer, valueAt } from '../../json/pointer.js';
import { isObject, type JsonObject, type JsonValue } from '../../json/value.js';
import { budgetFor } from './budget.js';

// An output seen as feature flags. A key is a JSON Pointer if it starts with "/", else a dotted path.

export const MAX_FLAG_KEY_LENGTH = 1024;

/** The names of a flag's fields, its reason and its variant. */
const BYTES_PER_FLAG = 60;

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
export function allFlags(output: JsonObject): Map<string, JsonValue> {
  const flags = new Map<string, JsonValue>();
  const spend = budgetFor('the list of all flags');

  function visit(object: JsonObject, parent: readonly string[]): void {
    for (const [name, value] of object) {
      const path = [...parent, name];
      const dotted = path.join('.');
      if (dotted.length > MAX_FLAG_KEY_LENGTH) continue;
      const key = findFlag(output, dotted) === value ? dotted : formatPointer(path);
      spend(key.length + measure(value).bytes + BYTES_PER_FLAG);
      flags.set(key, value);
      if (isObject(value)) visit(value, path);
    }
  }

  visit(output, []);
  return flags;
}
