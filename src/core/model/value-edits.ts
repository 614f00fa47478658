import { equal } from '../../json/equal.js';
import { formatPointer } from '../../json/pointer.js';
import { printJson } from '../../json/print.js';
import {
  EMPTY_OBJECT,
  isArray,
  isListOfText,
  isObject,
  type JsonArray,
  type JsonObject,
  type JsonValue,
  type Slot,
} from '../../json/value.js';
import { directiveOf, EXTENDS, UNSET } from './directives.js';

/** What someone who looks at an output wants of one place in it. */
export interface ValueEdit {
  readonly path: readonly string[];
  /** To inherit is to say nothing about the place. */
  readonly op: 'set' | 'remove' | 'inherit';
  readonly value?: JsonValue;
  /** What the output has there now. */
  readonly before?: JsonValue;
  /** Whether something would be there even if the document said nothing. */
  readonly isInherited?: boolean;
}

/** The document, changed so that its output is as wanted. */
export function applyValueEdit(document: JsonObject, edit: ValueEdit, depth = 0): JsonObject {
  const { path, op, value, before, isInherited } = edit;
  const key = path[depth] as string;
  const edited = new Map(document);
  const own = document.get(key);

  if (depth < path.length - 1) {
    const inner = applyValueEdit(isObject(own) ? own : EMPTY_OBJECT, edit, depth + 1);
    // An object that only led to an override goes with it.
    if (inner.size > 0 || op !== 'inherit') edited.set(key, inner);
    else if (isObject(own)) edited.delete(key);
    return edited;
  }

  const unset = directiveOf(document, UNSET);
  // An object would be merged into an inherited one, and is meant to take its place.
  const drops =
    op === 'remove'
      ? isInherited || unset.includes(key)
      : isObject(value) && (unset.includes(key) || (isInherited && before !== undefined));
  const dropped = drops ? [...new Set([...unset, key])] : unset.filter((each) => each !== key);
  if (dropped.length > 0) edited.set(UNSET, dropped);
  else edited.delete(UNSET);

  if (value === undefined) edited.delete(key);
  else edited.set(key, appended(own, edit, value) ?? value);
  return edited;
}

/** A list that only gains items at its end goes on following whatever it inherits. */
function appended(
  own: Slot,
  { before, isInherited }: ValueEdit,
  value: JsonValue,
): JsonArray | undefined {
  if (!isArray(before) || !isArray(value) || !equal(value.slice(0, before.length), before))
    return undefined;
  const added = value.slice(before.length);
  if (isArray(own)) return [...own, ...added];
  const part = isObject(own) && own.size === 1 ? own.get(EXTENDS) : undefined;
  const spreadOf = (mention: string) => [new Map([[EXTENDS, `...${mention}`]]), ...added];
  if (added.length > 0 && typeof part === 'string') return spreadOf(part);
  return added.length > 0 && own === undefined && isInherited ? spreadOf('') : undefined;
}

/** The document, saying at one place what another says there. */
export function restoreAt(
  document: JsonObject,
  other: JsonObject,
  [key = '', ...rest]: readonly string[],
): JsonObject {
  const edited = new Map(document);
  const own = document.get(key);
  let value = other.get(key);
  if (
    rest.length > 0 &&
    (own === undefined || isObject(own)) &&
    (value === undefined || isObject(value))
  ) {
    const inner = restoreAt(own ?? EMPTY_OBJECT, value ?? EMPTY_OBJECT, rest);
    value = inner.size > 0 || value?.size === 0 ? inner : undefined;
  } else if (
    directiveOf(other, UNSET).includes(key) !== directiveOf(document, UNSET).includes(key)
  ) {
    const unset = directiveOf(document, UNSET);
    const dropped = unset.includes(key) ? unset.filter((each) => each !== key) : [...unset, key];
    if (dropped.length > 0) edited.set(UNSET, dropped);
    else edited.delete(UNSET);
  }
  if (value === undefined) edited.delete(key);
  else edited.set(key, value);
  if (own !== undefined) return edited;
  // A key that comes back goes where it was.
  const keys = Array.from(other, ([each]) => each);
  const next = keys.slice(keys.indexOf(key) + 1).find((each) => edited.has(each));
  const members = [...edited];
  const place = members.findIndex(([each]) => each === next);
  if (value !== undefined && place >= 0) members.splice(place, 0, ...members.splice(-1));
  return new Map(members);
}

/** All that a document itself says of a place: its value there or on the way, and which keys on the way it drops. */
export function saidAt(document: JsonObject, path: readonly string[]): JsonArray {
  const said: JsonValue[] = [];
  let at: Slot = document;
  for (const key of path) {
    if (!isObject(at)) break;
    if (directiveOf(at, UNSET).includes(key)) said.push(key);
    at = at.get(key);
  }
  return [said, at === undefined ? [] : [at]];
}

/** JSON Pointers to the keys that a document drops, and to its lists that inherit something. */
export function directedPlaces(document: JsonObject): { dropped: string[]; composed: string[] } {
  const dropped: string[] = [];
  const composed: string[] = [];
  function visit(object: JsonObject, parent: string): void {
    for (const [key, value] of object) {
      if (key === UNSET && isListOfText(value))
        dropped.push(...value.map((each) => parent + formatPointer([each])));
      else if (isObject(value)) visit(value, parent + formatPointer([key]));
      else if (isArray(value) && printJson(value).includes(`"${EXTENDS}":`))
        composed.push(parent + formatPointer([key]));
    }
  }
  visit(document, '');
  return { dropped, composed };
}
