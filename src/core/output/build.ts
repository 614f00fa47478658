import {
  EMPTY_OBJECT,
  isArray,
  isObject,
  type JsonObject,
  type JsonValue,
} from '../../json/value.js';
import { type Document, directiveOf, EXTENDS, UNSET } from '../model/document.js';
import { merge, mergeParents } from './merge.js';
import { overlay } from './overlay.js';

/** Builds a document's output from those of its parents, sharing all that it leaves unchanged. */
export function buildOutput(
  { content, carriers }: Document,
  parentOf: (reference: string) => { readonly output: JsonObject },
): JsonObject {
  function resolve(value: JsonValue, inherited: JsonValue | undefined): JsonValue {
    if (typeof value !== 'object' || !carriers.has(value)) return merge(inherited, value);
    if (isArray(value)) return value.map((item) => resolve(item, undefined));
    return resolveObject(value as JsonObject, isObject(inherited) ? inherited : EMPTY_OBJECT);
  }

  function resolveObject(object: JsonObject, inherited: JsonObject): JsonObject {
    const parents = directiveOf(object, EXTENDS).map((reference) => parentOf(reference).output);
    let base = mergeParents(inherited, parents);
    const unset = directiveOf(object, UNSET);
    if (unset.length > 0) base = overlay(base, EMPTY_OBJECT, new Set(unset));

    const own = new Map<string, JsonValue>();
    for (const [key, value] of object) {
      if (key === EXTENDS || key === UNSET) continue;
      own.set(key, resolve(value, isObject(value) ? base.get(key) : undefined));
    }
    return overlay(base, own);
  }

  return resolveObject(content, EMPTY_OBJECT);
}
