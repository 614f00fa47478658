// Most documents are neither read nor changed for days, so they are kept small. Their outputs are cached as bytes.

import { Packed } from '../../json/packed.js';
import { isObject, isScalar, type JsonObject, type JsonValue } from '../../json/value.js';
import { SharedValues } from '../../support/shared-values.js';
import type { Document } from './document.js';

/** Parsing cannot pause, and a longer text would hold up other work. */
export const MOST_PACKED_BYTES = 32 * 1024;

const outlines = new SharedValues<{ readonly id: number; readonly outline: JsonObject }>();
const usesBySignature = new SharedValues<Document['uses']>();
let lastId = 0;

/** @param given What its content was compiled from. */
export function pack(document: Document, given: JsonObject): Document {
  const { content, body, bytes, carriers, uses, signature } = document;
  // Parsing anew would lose its templates, and the identity of the containers that have directives.
  if (bytes > MOST_PACKED_BYTES || carriers.size > 0 || body !== content) return document;
  const packed = given instanceof Packed ? given : Packed.of(content);
  return {
    ...document,
    content: packed,
    body: packed,
    outline: outlineOf(content).outline,
    uses: usesBySignature.get(signature, () => uses),
  };
}

/** Objects with the same keys and sorts of values, all the way down, share one. */
function outlineOf(object: JsonObject): { readonly id: number; readonly outline: JsonObject } {
  const members: [string, JsonValue][] = [];
  let signature = '';
  for (const [key, value] of object) {
    const inner = isObject(value) ? outlineOf(value) : undefined;
    // Only whether it can be part of a text matters to a placeholder.
    const fitsInText = value !== null && isScalar(value);
    members.push([key, inner?.outline ?? (fitsInText || null)]);
    signature += `${key.length} ${key}${inner ? `:${inner.id}` : fitsInText ? '' : '!'},`;
  }
  return outlines.get(signature, () => ({ id: ++lastId, outline: new Map(members) }));
}
