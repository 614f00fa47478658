// Most documents are neither read nor changed for days, so they are kept small. Their outputs are cached as bytes.

import { Packed } from '../../json/packed.js';
import { isObject, type JsonObject, type JsonValue } from '../../json/value.js';
import type { Document } from './document.js';

/** Parsing cannot pause, and a longer text would hold up other work. */
export const MOST_PACKED_BYTES = 32 * 1024;
const MOST_SHARED = 8192;

const outlines = new Map<string, { readonly id: number; readonly outline: JsonObject }>();
const usesBySignature = new Map<string, Document['uses']>();
let lastId = 0;

/** @param given What its content was compiled from. */
export function pack(document: Document, given: JsonObject): Document {
  const { content, bytes, carriers, uses, signature } = document;
  // Directives below the top are known by the identity of their containers, which parsing anew would lose.
  if (bytes > MOST_PACKED_BYTES || carriers.size > 0) return document;
  return {
    ...document,
    content: given instanceof Packed ? given : Packed.of(content),
    outline: outlineOf(content).outline,
    uses: shared(usesBySignature, signature, () => uses),
  };
}

/** Objects with the same keys, all the way down, share one. */
function outlineOf(object: JsonObject): { readonly id: number; readonly outline: JsonObject } {
  const members: [string, JsonValue][] = [];
  let signature = '';
  for (const [key, value] of object) {
    const inner = isObject(value) ? outlineOf(value) : undefined;
    members.push([key, inner?.outline ?? null]);
    signature += `${key.length} ${key}${inner ? `:${inner.id}` : ''},`;
  }
  return shared(outlines, signature, () => ({ id: ++lastId, outline: new Map(members) }));
}

function shared<Value>(table: Map<string, Value>, key: string, create: () => Value): Value {
  const known = table.get(key);
  if (known) return known;
  // Starting over needs no bookkeeping, and what is common is back at once.
  if (table.size === MOST_SHARED) table.clear();
  const value = create();
  table.set(key, value);
  return value;
}
