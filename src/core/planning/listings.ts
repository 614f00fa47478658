import { SharedValues } from '../../support/shared-values.js';
import { isPauseDue, type Task } from '../../support/task.js';
import type { Version } from '../../versions/index.js';
import { StemmaError } from '../errors.js';
import { schemeOfValue } from '../kinds/platform.js';
import { formatId, platformOf, versionOf } from '../model/names.js';
import { type ListingChange, type Platform, placeOf, relist } from '../model/platform.js';
import type { PlatformScheme } from '../model/schemes.js';
import { findPlatform, type Snapshot } from '../model/snapshot.js';
import type { Write } from '../model/writes.js';
import { Refusal } from '../refusal.js';
import { type Ruled, updateRules } from './rules.js';

export interface Listings extends Ruled {
  /** By platform, the versions that came, went or were published. An edit is none of these. */
  readonly relisted: ReadonlyMap<string, readonly ListingChange[]>;
}

const NONE: readonly Version[] = [];
const NO_RULES: Platform['rules'] = {};

/** Works out which platforms, versions and rules there are after the writes. */
export function* updateListings(snapshot: Snapshot, writes: readonly Write[]): Task<Listings> {
  /** By lower-case name, those that are made, changed or deleted. Each goes into the snapshot's slower map once. */
  const drafts = new Map<string, Platform | undefined>();
  function latest(name: string): Platform | undefined {
    const key = name.toLowerCase();
    return drafts.get(key) ?? (drafts.has(key) ? undefined : snapshot.platforms.get(key));
  }

  const platformWrites = writes.filter(({ kind }) => kind === 'platform');
  // Deletions first: one commit may replace `Core` with `core`.
  for (const { key, value } of platformWrites) {
    if (value === undefined) drafts.set(key.toLowerCase(), undefined);
  }
  for (const { key: name, value } of platformWrites) {
    if (value === undefined) continue;
    const twin = latest(name)?.name;
    if (twin) throw new Refusal({ code: 'invalid_name', name, twin });
    const scheme = schemeOfValue(value);
    drafts.set(name.toLowerCase(), {
      name,
      scheme,
      listed: NONE,
      published: NONE,
      rules: NO_RULES,
    });
    if (isPauseDue()) yield;
  }

  // Platforms have many numbers in common, and a large store need not hold each of them anew.
  const versions = new SharedValues<Version>();
  const parse = (scheme: PlatformScheme, text: string) =>
    versions.get(`${scheme.name} ${text}`, () => scheme.parseVersion(text));
  const relisted = new Map<string, ListingChange[]>();
  for (const { kind, key, value } of writes) {
    if (kind !== 'version') continue;
    if (value && snapshot.entries.get(key)?.document.published) continue;
    const name = platformOf(key);
    const found = latest(name);
    const platform = found?.name === name ? found : findPlatform(snapshot, name);
    if (!platform) throw new StemmaError('not_found', `${key} is written without its platform`);
    const change = { version: parse(platform.scheme, versionOf(key)), state: stateOf(value) };
    const changes = relisted.get(platform.name);
    if (changes) changes.push(change);
    else relisted.set(platform.name, [change]);
    if (isPauseDue()) yield;
  }

  for (const [name, changes] of relisted) {
    const platform = latest(name);
    if (platform?.name !== name) continue;
    const next = relist(platform, changes);
    for (const { version } of changes) refuseSecondSpelling(next, version);
    drafts.set(name.toLowerCase(), next);
    yield;
  }

  const platforms = snapshot.platforms.asMutable();
  for (const [key, platform] of drafts) {
    if (platform) platforms.set(key, platform);
    else platforms.delete(key);
    if (isPauseDue()) yield;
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
