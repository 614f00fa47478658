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
  const { outline } = outlineOf(content);
  const shared = usesBySignature.get(signature, () => uses);
  return copyOf({ ...document, outline, uses: shared }, packed, bytes);
}

/** Each field is named, as V8 keeps most of a spread's in a second object, and there may be millions. */
export function copyOf(document: Document, content: Packed, bytes: number): Document {
  return {
    content,
    body: content,
    outline: document.outline,
    published: document.published,
    bytes,
    nesting: document.nesting,
    uses: document.uses,
    signature: document.signature,
    unset: document.unset,
    carriers: document.carriers,
    copies: document.copies,
    hasPartsOrSpreads: document.hasPartsOrSpreads,
    expressionAt: document.expressionAt,
    secrets: document.secrets,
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
