import { childOf, formatPointer, parsePointer, valueAt } from '../../json/pointer.js';
import { isArray, isObject, type JsonValue, type Slot, typeOf } from '../../json/value.js';
import { mapTask } from '../../support/collections.js';
import { nearestWords } from '../../support/nearest.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { count, listSome, listWith, quote } from '../../support/text.js';
import { Conditional } from '../conditions/conditional.js';
import type { Place } from './places.js';
import { escaped, isPointer, OPEN } from './template.js';

const MOST_KEYS_TO_COMPARE = 1000;
const MOST_SUGGESTIONS = 3;

/** Says how far a path that names nothing got, and which paths may have been meant. */
export function* explainMissing(
  top: Place<Slot, { readonly value: JsonValue }>,
  path: string,
): Task<{ reason: string; nearest: string[] }> {
  const keys = isPointer(path) ? (parsePointer(path) as string[]) : path.split('.');
  const format = (some: string[]) => (isPointer(path) ? formatPointer(some) : some.join('.'));
  let place: typeof top | undefined = top;
  let value = top.input as JsonValue;
  let depth = 0;
  for (const key of keys) {
    place = place?.member(key);
    // A template on the way has been filled, in looking for the path.
    const member = place?.result ? place.result.value : childOf(value, key);
    if (member === undefined) break;
    value = member;
    depth++;
  }
  const above = keys.slice(0, depth);
  const [key = '', ...below] = keys.slice(depth);
  const owner = depth === 0 ? 'the output' : quote(format(above));
  if (value instanceof Conditional)
    return {
      reason: `not every case of ${owner} has ${quote(format(keys.slice(depth)))}`,
      nearest: [],
    };
  if (isArray(value))
    return { reason: `${owner} has ${count(value.length, 'item')}, counted from 0`, nearest: [] };
  if (!isObject(value))
    return { reason: `${owner} is ${typeOf(value)}, and has no keys`, nearest: [] };

  const present = yield* mapTask(value, ([each]) => each);
  const nearest: string[] = [];
  for (
    let start = 0;
    start < present.length && nearest.length === 0;
    start += MOST_KEYS_TO_COMPARE
  ) {
    const some = present.slice(start, start + MOST_KEYS_TO_COMPARE);
    for (const near of nearestWords(key, some)) nearest.push(format([...above, near, ...below]));
    if (below.length > 0 && !isPointer(path))
      for (const near of nearestWords([key, ...below].join('.'), some))
        nearest.push(format([...above, near]));
    yield;
  }
  if (nearest.length === 0 && !isPointer(path))
    nearest.push(...(yield* otherSpellings(top.input, path)));
  const quoted = (texts: readonly string[]) => texts.map((text) => quote(text, 60));
  let hint = '';
  if (nearest.length > 0) hint = `; did you mean ${listWith('or', quoted(nearest))}?`;
  else if (present.length > 0)
    hint = `; it has ${listSome(yield* mapTask(present, (each) => quote(each, 60)))}`;
  if (nearest.length === 0 && depth === 0)
    hint += `; to mean the text itself, write "${escaped(OPEN)}"`;
  return { reason: `${owner} has no key ${quote(key)}${hint}`, nearest };
}

/** `hosts.0` for `hosts[0]`, and `api.timeout` for `timeout`. */
function* otherSpellings(top: Slot, path: string): Task<string[]> {
  const dotted = path.replace(/\[(\d+)\]/g, '.$1');
  const keys = dotted.split('.');
  if (valueAt(top as JsonValue, keys) !== undefined) return [dotted];
  const found: string[] = [];
  for (const [key, member] of isObject(top) ? top : []) {
    if (found.length < MOST_SUGGESTIONS && valueAt(member, keys) !== undefined)
      found.push(`${key}.${dotted}`);
    if (isPauseDue()) yield;
  }
  return found;
}
