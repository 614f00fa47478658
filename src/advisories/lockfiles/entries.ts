import { groupBy } from '../../support/collections.js';
import { NO_ENTRY } from './inventory.js';
import type { Lockfile } from './lockfile.js';

interface Entry {
  readonly name: string;
  readonly version?: string;
}

const indexes = new WeakMap<Lockfile, Map<string, Entry[]>>();

/** What a lockfile installs of a package. Not all entries have a version. */
export function entriesNamed(lockfile: Lockfile, name: string): readonly Entry[] {
  if (!indexes.has(lockfile)) {
    const { packages, skipped, unversioned } = lockfile;
    const all: Entry[] = [
      ...packages,
      ...skipped,
      ...unversioned.filter(({ why }) => why !== NO_ENTRY),
    ];
    indexes.set(
      lockfile,
      groupBy(all, (each) => each.name),
    );
  }
  return indexes.get(lockfile)?.get(name) ?? [];
}
