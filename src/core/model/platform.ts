import { countLeading } from '../../versions/algebra/search.js';
import type { Version } from '../../versions/index.js';
import type { PlatformName } from './ids.js';
import type { BoundRule } from './rules.js';
import type { PlatformScheme } from './schemes.js';

/** A named group of versions. Both lists of them ascend in the scheme's order. */
export interface Platform {
  readonly name: PlatformName;
  readonly scheme: PlatformScheme;
  readonly listed: readonly Version[];
  readonly published: readonly Version[];
  /** By kind; each list is sorted by id. */
  readonly rules: Readonly<Record<string, readonly BoundRule[]>>;
}

export function recallOf({ rules }: Platform, version: Version): BoundRule | undefined {
  return rules.recall?.find(({ covers }) => covers(version));
}

/** Where `version` is in the listing, or would go. */
export function placeOf(platform: Platform, version: Version): number {
  return countLeading(platform.listed, (other) => platform.scheme.order(other, version) < 0);
}

export function findListed(platform: Platform, version: Version): Version | undefined {
  const found = platform.listed[placeOf(platform, version)];
  return found && platform.scheme.order(found, version) === 0 ? found : undefined;
}

export interface ListingChange {
  readonly version: Version;
  readonly state: 'absent' | 'unpublished' | 'published';
}

export function relist(platform: Platform, changes: readonly ListingChange[]): Platform {
  const { order } = platform.scheme;
  // Deletions first, so that one commit can replace a spelling by another.
  const rank = ({ state }: ListingChange) => (state === 'absent' ? 0 : 1);
  const ascending = changes.toSorted((a, b) => order(a.version, b.version) || rank(a) - rank(b));

  // Comparing versions is slow, so each change's place is found by binary search, and the rest is copied.
  function splice(before: readonly Version[], belongs: (change: ListingChange) => boolean) {
    const after: Version[] = [];
    let next = 0;
    const copyUpTo = (end: number): void => {
      while (next < end) after.push(before[next++] as Version);
    };
    for (const change of ascending) {
      copyUpTo(countLeading(before, (other) => order(other, change.version) < 0));
      if (before[next]?.toString() === change.version.toString()) next++;
      if (belongs(change)) after.push(change.version);
    }
    copyUpTo(before.length);
    // A copy has no spare capacity, which adds up over many platforms.
    return after.slice();
  }

  const listed = splice(platform.listed, ({ state }) => state !== 'absent');
  const published = splice(platform.published, ({ state }) => state === 'published');
  return {
    ...platform,
    listed,
    published: published.length === listed.length ? listed : published,
  };
}
