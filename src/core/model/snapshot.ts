import { Map as PersistentMap } from 'immutable';
import type { JsonObject, JsonValue } from '../../json/value.js';
import type { Entry } from '../output/entry.js';
import type { Document } from './document.js';
import { Entries } from './entries.js';
import { type Environment, type Environments, findOverlay } from './environment.js';
import type { EnvironmentName, PlatformName, VersionId } from './ids.js';
import { Links } from './links.js';
import { formatId, splitPlatformInEnv } from './names.js';
import type { Platform } from './platform.js';
import type { Rule } from './rules.js';
import { NO_SECRETS, type Secrets } from './secrets.js';
import { DEFAULT_SETTINGS, type Settings } from './settings.js';

/** Everything at one revision. Immutable, and sharing most of its memory with the one before. */
export interface Snapshot {
  readonly revision: number;
  readonly settings: Settings;
  /** By lower-case name, since names may not differ by letter case alone. */
  readonly platforms: PersistentMap<string, Platform>;
  readonly entries: Entries;
  readonly links: Links;
  readonly environments: Environments;
  /** The references of overlays. Their users are ids such as `core@prod`. */
  readonly overlayLinks: Links;
  /** By the id of a version or an overlay, as they are stored. No output depends on them. */
  readonly sources: PersistentMap<string, JsonValue>;
  readonly secrets: Secrets;
  /** By kind, and then by id. */
  readonly rules: PersistentMap<string, PersistentMap<string, Rule>>;
  /** Of the simple kinds, in the same way. */
  readonly records: PersistentMap<string, PersistentMap<string, JsonObject>>;
}

export const EMPTY_SNAPSHOT: Snapshot = {
  revision: 0,
  settings: DEFAULT_SETTINGS,
  platforms: PersistentMap(),
  entries: Entries.NONE,
  links: Links.NONE,
  environments: new Map(),
  overlayLinks: Links.NONE,
  sources: PersistentMap(),
  secrets: NO_SECRETS,
  rules: PersistentMap(),
  records: PersistentMap(),
};

export function findPlatform(
  { platforms }: Pick<Snapshot, 'platforms'>,
  name: PlatformName,
): Platform | undefined {
  const platform = platforms.get(name.toLowerCase());
  return platform?.name === name ? platform : undefined;
}

/** By the id of a version or an overlay. */
export function savedDocument(
  { entries, environments }: Snapshot,
  id: string,
): Document | undefined {
  return entries.get(id)?.document ?? findOverlay(environments, id)?.saved;
}

/** For an id that the snapshot itself gave out. */
export function entryOf({ entries }: Pick<Snapshot, 'entries'>, id: VersionId): Entry {
  const entry = entries.get(id);
  if (!entry) throw new Error(`the snapshot has no entry for ${id}`);
  return entry;
}

/** The entry of a plain id as it is seen in an environment or, with none, plainly. */
export function entryIn(
  snapshot: Snapshot,
  id: VersionId,
  environment: EnvironmentName | undefined,
): Entry | undefined {
  if (environment === undefined) return snapshot.entries.get(id);
  if (!snapshot.environments.has(environment)) return undefined;
  return overlaidEntry(snapshot, id, environment) ?? snapshot.entries.get(id);
}

/** `entryIn` by slot, which is many times quicker, for one who goes through all that a plan renews. */
export function entriesIn(
  { entries, environments }: Snapshot,
  environment: EnvironmentName | undefined,
): (slot: number) => Entry | undefined {
  if (environment === undefined) return (slot) => entries.at(slot);
  const own = environments.get(environment)?.entries;
  return (slot) => own && (own.at(slot) ?? entries.at(slot));
}

/** `entryIn`, only if an overlay takes part in it. */
export function overlaidEntry(
  { entries, environments }: Snapshot,
  id: VersionId,
  environment: EnvironmentName,
): Entry | undefined {
  const slot = entries.slotOf(id);
  return slot === undefined ? undefined : environments.get(environment)?.entries.at(slot);
}

export function publishedIds(
  snapshot: Pick<Snapshot, 'platforms'>,
  platform: PlatformName,
): VersionId[] {
  return (findPlatform(snapshot, platform)?.published ?? []).map((version) =>
    formatId(platform, version),
  );
}

/** The versions that inherit from an id directly through an overlay, in an environment. */
export function heirsByOverlay(
  snapshot: Snapshot,
  id: string,
  { lineage }: Environment,
): string[] | undefined {
  const links = snapshot.overlayLinks.toVersion(id);
  return (
    links &&
    [...links]
      .flatMap(({ users }) => [...users].map(splitPlatformInEnv))
      .flatMap(([platform, name = '']) =>
        lineage.includes(name) ? publishedIds(snapshot, platform) : [],
      )
  );
}
