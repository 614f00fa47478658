// Only its parser can see that a YAML value had no quotes, so it leaves a note beside the document.

import type { JsonObject } from './value.js';

/** An unquoted value that we read as text, and YAML 1.1 as something else. */
export interface Doubt {
  readonly path: readonly string[];
  readonly text: string;
  readonly otherwise: 'boolean' | 'number';
}

export const MOST_DOUBTS = 1000;

const notes = new WeakMap<object, readonly Doubt[]>();

export function noteDoubts(document: object, doubts: readonly Doubt[]): void {
  if (doubts.length > 0) notes.set(document, doubts);
}

export function doubtsOf(document: JsonObject): readonly Doubt[] {
  return notes.get(document) ?? [];
}
