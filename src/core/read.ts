import { sortBy } from '../support/collections.js';
import { StemmaError } from './errors.js';
import { explainMiss, type Miss, missingPlatform } from './model/miss.js';
import {
  checkPlatformName,
  formatId,
  parseReference,
  platformOf,
  versionOf,
} from './model/names.js';
import { type Platform, recallOf } from './model/platform.js';
import { DEFAULT_SCHEME, type SchemeName } from './model/schemes.js';
import { parseFloor, parseSelector, select } from './model/select.js';
import { type Entry, entryOf, findPlatform, type Snapshot } from './model/snapshot.js';

/** `floor` reads the selector as an app's own version, and selects the highest at or below it. */
export type Match = 'floor';

export interface PlatformListing {
  readonly name: string;
  /** Ascending. */
  readonly versions: readonly string[];
  /** Absent for `semver`. */
  readonly scheme?: SchemeName;
}

export function notFound({ reason, nearest }: Miss): StemmaError {
  return new StemmaError('not_found', reason, nearest.length > 0 ? { nearest } : undefined);
}

export function requirePlatform(snapshot: Pick<Snapshot, 'platforms'>, name: string): Platform {
  const platform = findPlatform(snapshot, name);
  if (platform) return platform;
  checkPlatformName(name);
  throw notFound(missingPlatform(name));
}

export function selectId(platform: Platform, text: string, match?: Match): string {
  const selector = (match === 'floor' ? parseFloor : parseSelector)(platform.scheme, text);
  const version = select(platform, selector);
  if (!version) throw notFound(explainMiss(platform, selector));
  return formatId(platform.name, version);
}

export function selectEntry(snapshot: Snapshot, reference: string, match?: Match): Entry {
  const { platform, selector } = parseReference(reference);
  return entryOf(snapshot, selectId(requirePlatform(snapshot, platform), selector, match));
}

/** The entry of exactly this name, as writes address it. */
export function findEntry(snapshot: Snapshot, name: string, version: string): Entry | undefined {
  const platform = findPlatform(snapshot, name);
  return platform && snapshot.entries.get(formatId(name, platform.scheme.parseVersion(version)));
}

export function requireEntry(snapshot: Snapshot, name: string, text: string): Entry {
  const platform = requirePlatform(snapshot, name);
  const entry = findEntry(snapshot, name, text);
  if (entry) return entry;
  throw notFound(
    explainMiss(platform, { kind: 'version', version: platform.scheme.parseVersion(text) }),
  );
}

/** The id of the first recall that covers a listed version. */
export function recallIdOf(snapshot: Snapshot, id: string): string | undefined {
  const platform = findPlatform(snapshot, platformOf(id));
  if (!platform?.recalls.length) return undefined;
  return recallOf(platform, platform.scheme.parseVersion(versionOf(id)))?.id;
}

export function listingOf({ name, listed, scheme }: Platform): PlatformListing {
  const versions = listed.map(String);
  return scheme.name === DEFAULT_SCHEME
    ? { name, versions }
    : { name, versions, scheme: scheme.name };
}

export interface PlatformDetails {
  readonly name: string;
  readonly scheme: SchemeName;
  /** Ascending. */
  readonly versions: readonly {
    readonly version: string;
    readonly published: boolean;
    readonly prerelease: boolean;
    /** The id of a recall that covers it. */
    readonly recall: string | null;
  }[];
}

export function detailsOf(platform: Platform): PlatformDetails {
  const published = new Set(platform.published.map(String));
  return {
    name: platform.name,
    scheme: platform.scheme.name,
    versions: platform.listed.map((version) => ({
      version: version.toString(),
      published: published.has(version.toString()),
      prerelease: version.isPrerelease,
      recall: recallOf(platform, version)?.id ?? null,
    })),
  };
}

export function platformsByName(snapshot: Snapshot): Platform[] {
  return sortBy(snapshot.platforms.values(), ({ name }) => name);
}
