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
  else edited.set(key, appended(own, before, value) ?? value);
  return edited;
}

/** Items that are added at the end of a list leave its spreads as they are. */
function appended(own: Slot, before: Slot, value: JsonValue): JsonArray | undefined {
  if (!isArray(own) || !isArray(before) || !isArray(value)) return undefined;
  return equal(value.slice(0, before.length), before)
    ? [...own, ...value.slice(before.length)]
    : undefined;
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
