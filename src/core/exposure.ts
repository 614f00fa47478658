// A reference could carry an environment's values to a platform that more people read.

import { MAX_NESTING } from '../json/limits.js';
import { formatPointer } from '../json/pointer.js';
import { isPauseDue, type Task } from '../support/task.js';
import { splitMention } from './model/directives.js';
import type { Document, Use } from './model/document.js';
import { type Environment, overlaysOn } from './model/environment.js';
import type { PlatformName } from './model/ids.js';
import { formatPlatformInEnv, platformOf, splitPlatformInEnv } from './model/names.js';
import { entryOf, overlaidEntry, publishedIds, type Snapshot } from './model/snapshot.js';
import type { Viewer } from './visibility.js';

/** The first use in a new document that would newly take in what the writer cannot read somewhere. */
export function* findExposure(
  snapshot: Snapshot,
  id: string,
  { uses }: Document,
  writer: Viewer,
): Task<Use | undefined> {
  const [platform, written] = splitPlatformInEnv(platformOf(id));
  const foreign = new Map(
    uses.filter((use) => use.reference.platform !== platform).map((use) => [use.mention, use]),
  );
  if (foreign.size === 0) return undefined;
  let byVersions: Set<string> | undefined;

  for (const environment of snapshot.environments.values()) {
    const applies = written === undefined || environment.lineage.includes(written);
    const unread = [...foreign.values()].filter(
      ({ reference }) => !writer.canRead(formatPlatformInEnv(reference.platform, environment.name)),
    );
    if (!applies || unread.length === 0) continue;
    byVersions ??= yield* takenBy(
      publishedIds(snapshot, platform).map((each) => entryOf(snapshot, each).document),
    );
    const byOverlays = yield* takenBy(
      overlaysOn(snapshot.environments, environment, platform).map(({ saved }) => saved),
    );
    const harmless = new Set<string>();
    for (const use of unread) {
      const source = use.reference.platform;
      const isTaken = wholesOf(use).some((key) => byVersions?.has(key) || byOverlays.has(key));
      if (isTaken || harmless.has(source)) continue;
      if (isOverlaid(snapshot, environment, source)) return use;
      harmless.add(source);
      yield;
    }
  }
  return undefined;
}

function* takenBy(documents: readonly Document[]): Task<Set<string>> {
  const taken = new Set<string>();
  for (const { uses } of documents) {
    for (const use of uses) taken.add(wholesOf(use).at(-1) as string);
    if (isPauseDue()) yield;
  }
  return taken;
}

/** Whatever holds all that a use takes: its platform, and each part down to its own. */
function wholesOf({ reference, mention }: Use): string[] {
  const part = splitMention(mention)[1].slice(0, MAX_NESTING);
  return [...part, ''].map(
    (_, length) => reference.platform + formatPointer(part.slice(0, length)),
  );
}

/** In any version, since a range may move to it. */
function isOverlaid(snapshot: Snapshot, environment: Environment, platform: PlatformName): boolean {
  return (
    overlaysOn(snapshot.environments, environment, platform).length > 0 ||
    publishedIds(snapshot, platform).some((id) => overlaidEntry(snapshot, id, environment.name))
  );
}
