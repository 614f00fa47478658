// The documents that upkeep goes through, and what it makes of them.

import type { JsonObject } from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import type { LeftAlone } from '../../wire/upkeep.js';
import { lock } from '../kinds/lock.js';
import { isOverlayId } from '../model/changes.js';
import type { PlatformInEnv } from '../model/ids.js';
import { formatPlatformInEnv, platformOf } from '../model/names.js';
import { publishedIds, type Snapshot, savedDocument } from '../model/snapshot.js';
import { platformsByName, requirePlatform } from '../read.js';
import { ALL_SEEING, type Viewer } from '../visibility.js';

export interface Writer extends Viewer {
  canWrite(platformInEnv: PlatformInEnv): boolean;
}

export const ALL_WRITING: Writer = { ...ALL_SEEING, canWrite: () => true };

/** What a rolling proposal serves some readers. It is up to date only on the platforms that it affects. */
export interface Rolling {
  readonly candidate: Snapshot;
  readonly footprint: { readonly affected: ReadonlySet<string> };
}

/** By the ids of versions and overlays, their new content. */
export interface Rewrites {
  readonly documents: ReadonlyMap<string, JsonObject>;
  readonly left: readonly LeftAlone[];
}

/** The published versions and the overlays that someone may write, of one platform or of all. */
export function* writableIds(snapshot: Snapshot, writer: Writer, only?: string): Task<string[]> {
  const platforms =
    only === undefined
      ? yield* platformsByName(snapshot, writer)
      : [requirePlatform(snapshot, only)];
  const environments = [...snapshot.environments.keys()].sort();
  const ids: string[] = [];
  for (const { name } of platforms) {
    const overlays = environments
      .filter((each) => snapshot.environments.get(each)?.overlays.has(name))
      .map((each) => formatPlatformInEnv(name, each));
    for (const id of [...publishedIds(snapshot, name), ...overlays]) {
      if (writer.canWrite(platformOf(id))) ids.push(id);
      if (isPauseDue()) yield;
    }
  }
  return ids;
}

export function lockOf(snapshot: Snapshot, id: string): string | undefined {
  return isOverlayId(id) ? undefined : lock.covering(snapshot, id)[0]?.id;
}

/** Why a commit that rewrites this document would be refused, if it would. */
export function whyLeft(snapshot: Snapshot, writer: Writer, id: string): string | undefined {
  if (!writer.canWrite(platformOf(id))) return 'you may not write it';
  if (
    savedDocument(snapshot, id)?.uses.some(({ reference }) => !writer.canRead(reference.platform))
  )
    return 'you may not read all that it extends';
  const lock = lockOf(snapshot, id);
  return lock && `it is locked by ${lock}`;
}
