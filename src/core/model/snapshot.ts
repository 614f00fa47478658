import { Map as PersistentMap } from 'immutable';
import type { Measure } from '../../json/measure.js';
import type { JsonObject } from '../../json/value.js';
import type { Document } from './document.js';
import { Links } from './links.js';
import type { Platform } from './platform.js';
import type { Rule, RuleKind } from './rules.js';

/** A listed version. The same object stays in use until its document or its output changes. */
export interface Entry {
  readonly id: string;
  readonly document: Document;
  readonly output: JsonObject;
  /** The output is no larger and no deeper than this. */
  readonly bound: Measure;
}

/** Everything at one revision. Immutable, and sharing most of its memory with the one before. */
export interface Snapshot {
  readonly revision: number;
  /** By lower-case name, since names may not differ by letter case alone. */
  readonly platforms: PersistentMap<string, Platform>;
  readonly entries: PersistentMap<string, Entry>;
  readonly links: Links;
  readonly rules: { readonly [Kind in RuleKind]: PersistentMap<string, Rule<Kind>> };
}

export const EMPTY_SNAPSHOT: Snapshot = {
  revision: 0,
  platforms: PersistentMap(),
  entries: PersistentMap(),
  links: Links.NONE,
  rules: { contract: PersistentMap(), recall: PersistentMap() },
};

export function findPlatform(
  { platforms }: Pick<Snapshot, 'platforms'>,
  name: string,
): Platform | undefined {
  const platform = platforms.get(name.toLowerCase());
  return platform?.name === name ? platform : undefined;
}

/** For an id that the snapshot itself gave out. */
export function entryOf({ entries }: Pick<Snapshot, 'entries'>, id: string): Entry {
  const entry = entries.get(id);
  if (!entry) throw new Error(`the snapshot has no entry for ${id}`);
  return entry;
}
