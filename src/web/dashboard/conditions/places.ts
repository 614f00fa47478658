// What the document that is being edited says of a place with cases, and the edits that change that.

import { casesOf } from '../../../core/conditions/written.js';
import { equal } from '../../../json/equal.js';
import type { JsonValue, Slot } from '../../../json/value.js';
import type { DraftEdit } from '../drafts/editing.js';
import type { Place } from '../values/tree.js';

/** A plain value of the kind that it has: its fallback, or else that of its first case. */
export function sampleOf(written: JsonValue): JsonValue {
  const { cases, fallback } = casesOf(written);
  return fallback === undefined ? (cases[0]?.value as JsonValue) : fallback;
}

export function ownPartOf({ parts, isOwn, written }: Place): Slot {
  if (parts) return parts.own;
  return isOwn ? written : undefined;
}

/** What shows through from other documents. Unknown, and so nothing, under a value of its own. */
export function inheritedPartOf({ parts, isOwn, written }: Place): Slot {
  if (parts) return parts.inherited;
  return isOwn ? undefined : written;
}

/** Whether the own cases of one place would give the other the same value. */
export function haveSameBeneath(a: Place, b: Place): boolean {
  const beneath = inheritedPartOf(a);
  return a.isOwn && beneath !== undefined && equal(beneath, inheritedPartOf(b));
}

/** Makes the document say this at a place. Unlike with any other edit, what it inherits stays beneath cases. */
export function ownEdit(path: readonly string[], place: Place, own: Slot): DraftEdit {
  if (own !== undefined)
    return { op: 'set', path, value: own, before: ownPartOf(place) ?? place.written };
  // With nothing beneath the cases, the document may have dropped the key, and it is to stay dropped.
  const isBare = place.condition && !place.condition.else && !place.isInherited;
  return { op: isBare ? 'remove' : 'inherit', path };
}
