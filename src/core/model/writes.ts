import type { Slot } from '../../json/value.js';

/** What a commit stores: the new value of one record, or `undefined` to delete it. */
export interface Write {
  /** A name in the table of kinds, which says what the key and the value are. */
  readonly kind: string;
  readonly key: string;
  readonly value: Slot;
}
