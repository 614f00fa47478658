import { isPointer } from '../../../core/placeholders/template.js';
import { formatPointer } from '../../../json/pointer.js';
import { isArray, isScalar, type JsonValue } from '../../../json/value.js';

const MOST_PATHS = 200;
/** A key that would end the placeholder, or the quoted text around it. */
const UNFIT_KEY = /["'\\|{}]|^\s|\s$|^$/;

/** The paths into an output that go on from what has been typed, one level at a time, and their values. */
export function pathsFrom(output: JsonValue, typed: string): Map<string, JsonValue> {
  const found = new Map<string, JsonValue>();
  const start = typed.toLowerCase();
  const separator = isPointer(typed) ? '/' : '.';

  function list(parent: JsonValue, above: readonly string[]): void {
    if (isScalar(parent)) return;
    for (const [key, value] of isArray(parent) ? parent.entries() : parent) {
      if (found.size === MOST_PATHS) return;
      if (UNFIT_KEY.test(String(key))) continue;
      const keys = [...above, String(key)];
      const path = isPointer(typed) ? formatPointer(keys) : keys.join('.');
      if (path.toLowerCase().startsWith(start))
        // "secrets." is reserved, so only a pointer reaches below a key of that name.
        found.set(path.startsWith('secrets.') ? formatPointer(keys) : path, value);
      else if (typed.startsWith(path + separator)) list(value, keys);
    }
  }
  list(output, []);
  return found;
}
