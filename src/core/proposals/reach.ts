import { groupBy, mapTask } from '../../support/collections.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { ownerOf } from '../kinds/index.js';
import { type Actor, viewerOf } from '../model/actor.js';
import type { PlatformName } from '../model/ids.js';
import { formatPlatformInEnv, platformOf, splitPlatformInEnv } from '../model/names.js';
import { type Platform, recallOf } from '../model/platform.js';
import { findPlatform, type Snapshot } from '../model/snapshot.js';
import { type Plan, standsFor } from '../planning/plan.js';
import { platformsOfRule } from '../planning/rules.js';

/** By environment, some platforms there. `undefined` is the key for plain outputs. */
export type Reach = ReadonlyMap<string | undefined, ReadonlySet<string>>;

/** Where some reader would get something else: an output changes, or a range moves. */
export function* changedBy(planned: Plan): Task<Reach> {
  const moved = movedPlatforms(planned);
  // As a rule all that is renewed has changed, and those platforms are wanted anyway.
  const isAll =
    planned.changed.length === planned.renewed.length &&
    planned.writes.every(({ value }) => value !== undefined);
  const plain = isAll
    ? including(yield* platformsAt(planned, planned.renewed), moved)
    : yield* platformsOf(planned.changed, moved);
  const reach = new Map<string | undefined, ReadonlySet<string>>([[undefined, plain]]);
  for (const name of environmentsOf(planned)) {
    const own = planned.overlaid.get(name)?.deltas.ids;
    if (!own) {
      reach.set(name, plain);
      continue;
    }
    const there = yield* platformsOf(own, moved);
    // One version is enough for a platform, so most need not be asked about.
    const shared = yield* mapTask(planned.changed, (id) =>
      !there.has(platformOf(id)) && standsFor(planned, id, name) ? id : undefined,
    );
    reach.set(name, yield* platformsOf(shared, there));
  }
  return reach;
}

/** Where a plan arrives, whether or not an override then hides what it changes. */
export function* renewedBy(planned: Plan): Task<Reach> {
  const plain = including(yield* platformsAt(planned, planned.renewed), movedPlatforms(planned));
  const reach = new Map<string | undefined, ReadonlySet<string>>([[undefined, plain]]);
  for (const name of environmentsOf(planned)) {
    const slots = planned.overlaid.get(name)?.renewed;
    reach.set(name, slots ? including(plain, yield* platformsAt(planned, slots)) : plain);
  }
  return reach;
}

const platformsBySlots = new WeakMap<readonly number[], ReadonlySet<string>>();

/** @param slots Those that the plan renews, plainly or in an environment. Each policy and each rollout asks for the same. */
export function* platformsAt({ after }: Plan, slots: readonly number[]): Task<ReadonlySet<string>> {
  const platforms =
    platformsBySlots.get(slots) ??
    (yield* platformsOf(yield* mapTask(slots, (slot) => after.entries.at(slot)?.id)));
  platformsBySlots.set(slots, platforms);
  return platforms;
}

/** The same set, if it has them already. */
export function including(names: ReadonlySet<string>, more: Iterable<string>): ReadonlySet<string> {
  const missing = names === more ? [] : [...more].filter((name) => !names.has(name));
  return missing.length === 0 ? names : new Set([...names, ...missing]);
}

/**
 * What policies hold these writers to. Where one of them cannot read, reaching an output counts as
 * changing it: otherwise a refusal would confirm a guess at its value.
 */
export function* answerableFor(
  planned: Plan,
  changed: Reach,
  writers: readonly Actor[],
): Task<Reach> {
  const viewers = writers.map(viewerOf).filter(({ seesAll }) => !seesAll);
  if (viewers.length === 0) return changed;
  const reach = new Map<string | undefined, ReadonlySet<string>>();
  for (const [environment, platforms] of yield* renewedBy(planned)) {
    const unseen = yield* mapTask(platforms, (platform) =>
      viewers.every(({ canRead }) => canRead(formatPlatformInEnv(platform, environment)))
        ? undefined
        : platform,
    );
    reach.set(environment, yield* platformsOf(unseen, changed.get(environment)));
  }
  return reach;
}

export function* platformsInEnvOf(reach: Reach): Iterable<string> {
  for (const [environment, platforms] of reach)
    for (const platform of platforms) yield formatPlatformInEnv(platform, environment);
}

export function union(reaches: readonly Reach[]): Reach {
  const all = new Map<string | undefined, ReadonlySet<string>>();
  for (const reach of reaches) {
    for (const [environment, platforms] of reach) {
      const known = all.get(environment);
      all.set(environment, known ? including(known, platforms) : platforms);
    }
  }
  return all;
}

/** By each platform that some plans write or arrive at, the plain ids that they renew or delete. */
export function* idsTouchedBy(...plans: readonly Plan[]): Task<Map<string, Set<string>>> {
  const touched = new Map<string, Set<string>>();
  function on(platform: PlatformName): Set<string> {
    const ids = touched.get(platform) ?? new Set();
    touched.set(platform, ids);
    return ids;
  }
  for (const { before, after, writes, renewed, overlaid } of plans) {
    for (const write of writes) {
      for (const platformInEnv of [ownerOf(write) ?? platformsOfRule(before, write)].flat())
        on(splitPlatformInEnv(platformInEnv)[0]);
      if (write.kind === 'version') on(platformOf(write.key)).add(write.key);
      if (isPauseDue()) yield;
    }
    const isSeen = new Uint8Array(after.entries.slotCount);
    for (const slots of [renewed, ...Array.from(overlaid.values(), (there) => there.renewed)]) {
      for (const slot of slots) {
        const id = isSeen[slot] ? undefined : after.entries.at(slot)?.id;
        if (id) on(platformOf(id)).add(id);
        isSeen[slot] = 1;
        if (isPauseDue()) yield;
      }
    }
  }
  return touched;
}

export function overlap(one: Reach, other: Reach): boolean {
  return [...one].some(([environment, platforms]) =>
    intersect(platforms, other.get(environment) ?? new Set()),
  );
}

export function intersect(one: ReadonlySet<string>, other: ReadonlySet<string>): boolean {
  if (one.size > other.size) return intersect(other, one);
  for (const name of one) if (other.has(name)) return true;
  return false;
}

function environmentsOf({ before, after }: Plan): Set<string> {
  return new Set([...before.environments.keys(), ...after.environments.keys()]);
}

function* platformsOf(ids: readonly string[], more?: Iterable<string>): Task<Set<string>> {
  const platforms = new Set(more);
  let last = '';
  for (const id of ids) {
    // The versions of a platform mostly come together.
    const platformInEnv = platformOf(id);
    if (platformInEnv !== last) platforms.add(splitPlatformInEnv(platformInEnv)[0]);
    last = platformInEnv;
    if (isPauseDue()) yield;
  }
  return platforms;
}

/** The platforms on which some range selects another version, which need not change any output. */
function movedPlatforms({ before, after, writes }: Plan): string[] {
  const names = writes.flatMap((write) =>
    write.kind === 'version' ? platformOf(write.key) : platformsOfRule(before, write),
  );
  return [...new Set(names)].filter((name) => isMoved(before, after, name));
}

export function isMoved(before: Snapshot, after: Snapshot, platform: PlatformName): boolean {
  const was = findPlatform(before, platform);
  const now = findPlatform(after, platform);
  return was !== now && preferenceOf(was) !== preferenceOf(now);
}

/** Every range selects the last of these that it contains. */
function preferenceOf(platform: Platform | undefined): string {
  if (!platform) return '';
  const groups = groupBy(
    platform.published,
    (version) => recallOf(platform, version) !== undefined,
  );
  return [groups.get(true) ?? [], groups.get(false) ?? []].flat().join(' ');
}
