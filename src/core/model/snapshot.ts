import { Map as PersistentMap } from 'immutable';
import type { Entry } from '../output/entry.js';
import { Entries } from './entries.js';
import { Links } from './links.js';
import type { Platform } from './platform.js';
import type { Rule } from './rules.js';

/** Everything at one revision. Immutable, and sharing most of its memory with the one before. */
export interface Snapshot {
  readonly revision: number;
  /** By lower-case name, since names may not differ by letter case alone. */
  readonly platforms: PersistentMap<string, Platform>;
  readonly entries: Entries;
  readonly links: Links;
  /** By kind, and then by id. */
  readonly rules: PersistentMap<string, PersistentMap<string, Rule>>;
}

export const EMPTY_SNAPSHOT: Snapshot = {
  revision: 0,
  platforms: PersistentMap(),
  entries: Entries.NONE,
  links: Links.NONE,
  rules: PersistentMap(),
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
