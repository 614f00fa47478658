import { isPauseDue, type Task } from '../../support/task.js';
import type { Link } from '../model/links.js';
import { platformOf, splitPlatformInEnv } from '../model/names.js';
import type { Snapshot } from '../model/snapshot.js';
import type { Reach } from './reach.js';

// Inheritance by platform. It needs no planning, and says where a change could arrive at most.

const platformsByUsers = new WeakMap<Link['users'], ReadonlySet<string>>();

/** Those platforms, and all that inherit from any version of them, in any environment. */
export function* withHeirs(
  { links, overlayLinks }: Snapshot,
  names: Iterable<string>,
): Task<Set<string>> {
  const platforms = new Set(names);
  for (const name of platforms) {
    for (const { users } of [...links.toPlatform(name), ...overlayLinks.toPlatform(name)])
      for (const heir of platformsByUsers.get(users) ?? (yield* platformsOfUsers(users)))
        platforms.add(heir);
    if (isPauseDue()) yield;
  }
  return platforms;
}

function* platformsOfUsers(users: Link['users']): Task<ReadonlySet<string>> {
  const platforms = new Set<string>();
  for (const user of users) {
    platforms.add(splitPlatformInEnv(platformOf(user))[0]);
    if (isPauseDue()) yield;
  }
  platformsByUsers.set(users, platforms);
  return platforms;
}

/** By environment, the platforms whose documents or overlays there are among these. */
export function reachOfOwners(
  { environments }: Snapshot,
  platformsInEnv: readonly string[],
): Reach {
  const parts = platformsInEnv.map(splitPlatformInEnv);
  const platformsUnder = (lineage: readonly string[]) =>
    new Set(parts.flatMap(([name, at]) => (at === undefined || lineage.includes(at) ? name : [])));
  return new Map<string | undefined, ReadonlySet<string>>([
    [undefined, platformsUnder([])],
    ...[...environments].map(([name, { lineage }]) => [name, platformsUnder(lineage)] as const),
  ]);
}

/** All that writes to these platforms or overlays could change. */
export function* widestReach(snapshot: Snapshot, platformsInEnv: readonly string[]): Task<Reach> {
  const reach = new Map<string | undefined, ReadonlySet<string>>();
  for (const [environment, platforms] of reachOfOwners(snapshot, platformsInEnv))
    reach.set(environment, yield* withHeirs(snapshot, platforms));
  return reach;
}
