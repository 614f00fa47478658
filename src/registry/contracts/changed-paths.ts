// An output met its contract before a commit. Where the schema judges an object member by member,
// it still does unless a member that changed is at fault, and so only those need to be checked.

import { isOpen } from '../../core/conditions/conditional.js';
import type { Delta } from '../../json/delta.js';
import { formatPointer, parsePointer, valueAt } from '../../json/pointer.js';
import { isArray, isObject, type JsonObject, type JsonValue, type Slot } from '../../json/value.js';

/** A place in an output, and the part of the schema that the value there must meet, if there is one. */
export interface ChangedPath {
  readonly path: readonly string[];
  /** Into the schema. With none, any value will do. */
  readonly pointer?: string;
  readonly isRequired?: boolean;
  /** What is there, if the change itself tells, so that the output need not be built. */
  readonly value?: JsonValue;
}

export const WHOLE: readonly ChangedPath[] = [{ path: [], pointer: '' }];

/** The keywords that are followed below, and those that a change inside an object cannot upset. */
const SEPARABLE =
  /^(?:properties|additionalProperties|required|allOf|\$ref|type|\$schema|\$id|\$defs|definitions|\$comment|title|description|default|examples|deprecated|readOnly|writeOnly|x-.*)$/;

/** References can form a loop, or double at each step. */
const MOST_STEPS = 500;

/** @param text The schema as JSON. */
export function changedPathsOf(
  root: JsonObject,
  text: string,
  delta: Delta,
): readonly ChangedPath[] {
  if (!hasOnlyPlainReferences(root, text)) return WHOLE;

  const changedPaths: ChangedPath[] = [];
  let steps = 0;

  function visit(at: readonly string[], path: readonly string[], change: Delta): void {
    const schema = valueAt(root, at);
    if (schema === undefined || schema === true || ++steps > MOST_STEPS) return;
    if (!change.members || change.isOpen || !isSeparable(root, schema)) {
      changedPaths.push({
        path,
        pointer: formatPointer(at),
        value: change.members ? undefined : change.value,
      });
      return;
    }
    const target = targetOf(schema);
    if (target) visit(target, path, change);
    for (const index of listIn(schema, 'allOf').keys())
      visit([...at, 'allOf', String(index)], path, change);
    for (const [key, inner] of change.members) {
      // Ajv passes over this one name.
      if (key === '__proto__') steps = Number.POSITIVE_INFINITY;
      const isListed = valueAt(schema, ['properties', key]) !== undefined;
      const own = isListed ? ['properties', key] : ['additionalProperties'];
      visit([...at, ...own], [...path, key], inner);
      const mayLack = !inner.members && (inner.value === undefined || isOpen(inner.value));
      if (mayLack && listIn(schema, 'required').includes(key))
        changedPaths.push({ path: [...path, key], isRequired: true });
    }
  }

  visit([], [], delta);
  return steps > MOST_STEPS ? WHOLE : changedPaths;
}

/** With a further `$id` or a dynamic reference, what a reference means depends on how it was reached. */
export function hasOnlyPlainReferences(root: JsonObject, text: string): boolean {
  const ids = text.split('"$id":').length - 1;
  return ids <= Number(root.get('$id') !== undefined) && !/"\$(?:dynamic|recursive)/.test(text);
}

function isSeparable(root: JsonObject, schema: Slot): schema is JsonObject {
  if (!isObject(schema) || ![...schema].every(([keyword]) => SEPARABLE.test(keyword))) return false;
  const target = targetOf(schema);
  return (
    schema.get('$ref') === undefined ||
    (target !== undefined && valueAt(root, target) !== undefined)
  );
}

/** Only a plain pointer into the same schema is followed. */
export function targetOf(schema: JsonObject): string[] | undefined {
  const reference = schema.get('$ref');
  const isPlain = typeof reference === 'string' && /^#[^%]*$/.test(reference);
  return isPlain ? parsePointer(reference.slice(1)) : undefined;
}

function listIn(schema: JsonObject, keyword: string): readonly unknown[] {
  const list = schema.get(keyword);
  return isArray(list) ? list : [];
}
