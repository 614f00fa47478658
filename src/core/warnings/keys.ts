import { isObject, type JsonObject, type JsonValue } from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { quote } from '../../support/text.js';

/** By each key without its letter case, `-` and `_`, the key. Many heirs ask about one object. */
const spellings = new WeakMap<JsonObject, ReadonlyMap<string, string>>();

function loosely(key: string): string {
  return key.toLowerCase().replace(/[-_]/g, '');
}

/** For a key that an object lacks, the path in it that was probably meant. */
export function* meantPath(object: JsonObject, key: string): Task<string[] | undefined> {
  let known = spellings.get(object);
  if (!known) {
    const index = new Map<string, string>();
    for (const [other] of object) {
      index.set(loosely(other), other);
      if (isPauseDue()) yield;
    }
    spellings.set(object, index);
    known = index;
  }
  const twin = known.get(loosely(key));
  if (twin !== undefined) return [twin];
  if (!key.includes('.')) return undefined;
  const path = key.split('.');
  const step = (value: JsonValue | undefined, name: string) =>
    isObject(value) ? value.get(name) : undefined;
  return path.reduce(step, object) === undefined ? undefined : path;
}

/** `{"a": {"b": INNER}}` */
export function nested(path: readonly string[], inner: string): string {
  return path.reduceRight((text, key) => `{${quote(key, 40)}: ${text}}`, inner);
}
