import type { Task } from '../../support/task.js';
import type { Version } from '../../versions/index.js';
import { StemmaError } from '../errors.js';
import { schemeOfValue } from '../kinds/platform.js';
import { formatId, platformOf, versionOf } from '../model/names.js';
import { type ListingChange, type Platform, placeOf, relist } from '../model/platform.js';
import { findPlatform, type Snapshot } from '../model/snapshot.js';
import type { Write } from '../model/writes.js';
import { Refusal } from '../refusal.js';
import { type Ruled, updateRules } from './rules.js';

export interface Listings extends Ruled {
  /** By platform, the versions that came, went or were published. An edit is none of these. */
  readonly relisted: ReadonlyMap<string, readonly ListingChange[]>;
}

const NO_RULES: Platform['rules'] = {};

/** Works out which platforms, versions and rules there are after the writes. */
export function* updateListings(snapshot: Snapshot, writes: readonly Write[]): Task<Listings> {
  const platforms = snapshot.platforms.asMutable();
  const platformWrites = writes.filter(({ kind }) => kind === 'platform');
  // Deletions first: one commit may replace `Core` with `core`.
  for (const { key, value } of platformWrites) {
    if (value === undefined) platforms.delete(key.toLowerCase());
  }
  for (const { key: name, value } of platformWrites) {
    if (value === undefined) continue;
    const twin = platforms.get(name.toLowerCase())?.name;
    if (twin) throw new Refusal({ code: 'invalid_name', name, twin });
    const scheme = schemeOfValue(value);
    platforms.set(name.toLowerCase(), {
      name,
      scheme,
      listed: [],
      published: [],
      rules: NO_RULES,
    });
    yield;
  }

  const relisted = new Map<string, ListingChange[]>();
  for (const { kind, key, value } of writes) {
    if (kind !== 'version') continue;
    if (value && snapshot.entries.get(key)?.document.published) continue;
    const name = platformOf(key);
    const platform = findPlatform({ platforms }, name) ?? findPlatform(snapshot, name);
    if (!platform) throw new StemmaError('not_found', `${key} is written without its platform`);
    const changes = relisted.get(name) ?? [];
    relisted.set(name, changes);
    changes.push({ version: platform.scheme.parseVersion(versionOf(key)), state: stateOf(value) });
    yield;
  }

  for (const [name, changes] of relisted) {
    const platform = findPlatform({ platforms }, name);
    if (!platform) continue;
    const next = relist(platform, changes);
    for (const { version } of changes) refuseSecondSpelling(next, version);
    platforms.set(name.toLowerCase(), next);
    yield;
  }
  return { ...(yield* updateRules(snapshot, platforms.asImmutable(), writes)), relisted };
}

function stateOf(value: Write['value']): ListingChange['state'] {
  if (value === undefined) return 'absent';
  return value === null ? 'unpublished' : 'published';
}

function refuseSecondSpelling(platform: Platform, version: Version): void {
  const place = placeOf(platform, version);
  const [first, second] = platform.listed.slice(place, place + 2);
  if (!first || !second || platform.scheme.order(first, second) !== 0) return;
  throw new StemmaError(
    'duplicate_version',
    `${first} and ${second} are the same version of ${platform.name}; use one spelling`,
    { id: formatId(platform.name, version) },
  );
}
