import { concat, mapTask } from '../../support/collections.js';
import { isPauseDue, type Task } from '../../support/task.js';
import type { Environment } from '../model/environment.js';
import { platformOf, splitPlatformInEnv } from '../model/names.js';
import { publishedIds, type Snapshot } from '../model/snapshot.js';
import type { Entry } from '../output/entry.js';
import type { Cascade } from './cascade.js';

interface ByPlatform {
  readonly size: number;
  keys(): Iterable<string>;
  has(platform: string): boolean;
}

const NONE: ByPlatform = new Set<string>();

/** Finds where a commit enters each environment, at a cost that follows the commit, not the store. */
export class AffectedEnvironments {
  /** By the slot of a parent, the roots of the plain cascade that have it. */
  readonly #byParent = new Map<number, number[]>();
  /** By platform, the slots of the versions that are written. */
  readonly #byPlatform = new Map<string, number[]>();
  /** The overlays that are written, or whose references give something new. */
  readonly #overlays = new Set<string>();

  private constructor(
    private readonly before: Snapshot,
    private readonly after: Snapshot,
    private readonly plain: Cascade,
  ) {}

  /** @param overlays Those that are written, or have a reference that moved. */
  static *of(
    before: Snapshot,
    after: Snapshot,
    plain: Cascade,
    overlays: Iterable<string>,
  ): Task<AffectedEnvironments> {
    const affected = new AffectedEnvironments(before, after, plain);
    for (const id of overlays) affected.#overlays.add(id);
    // Environments that are all new, as when a store is loaded, start from their overlays alone.
    if (before.environments.size > 0) yield* affected.#index();
    return affected;
  }

  *#index(): Task<void> {
    const { entries, overlayLinks } = this.after;
    for (const slot of this.plain.roots) {
      const { id, parents, document } = entries.at(slot) as Entry;
      for (const parent of parents.values())
        append(this.#byParent, entries.slotOf(parent.id) as number, slot);
      if (document !== this.before.entries.at(slot)?.document)
        append(this.#byPlatform, platformOf(id), slot);
      if (isPauseDue()) yield;
    }
    for (const slot of overlayLinks.isEmpty ? [] : this.plain.renewed) {
      for (const { users } of overlayLinks.toVersion((entries.at(slot) as Entry).id) ?? [])
        for (const id of users) this.#overlays.add(id);
      if (isPauseDue()) yield;
    }
  }

  /** The slots to start from. Their heirs, and no others, may also be different there now. */
  *rootsIn({ name, lineage, entries }: Environment): Task<readonly number[]> {
    // By platform. A secret's value for an environment counts as an overlay there.
    const overlaid = lineage.flatMap((each): ByPlatform[] => [
      (this.after.environments.get(each) as Environment).overlays,
      this.after.secrets.get(each) ?? NONE,
    ]);
    const lists: (readonly number[])[] = [];
    const platforms = new Set<string>();

    if (lineage !== this.before.environments.get(name)?.lineage) {
      lists.push(entries.filled().filter((slot) => this.after.entries.at(slot)));
      for (const overlays of overlaid)
        for (const platform of overlays.keys()) platforms.add(platform);
    } else {
      lists.push(entries.among(this.plain.renewed));
      for (const [parent, slots] of this.#byParent) if (entries.at(parent)) lists.push(slots);
      for (const overlays of overlaid) {
        const fewer = overlays.size < this.#byPlatform.size ? overlays : this.#byPlatform;
        for (const platform of fewer.keys())
          if (overlays.has(platform)) lists.push(this.#byPlatform.get(platform) ?? []);
      }
      for (const id of this.#overlays) {
        const [platform, environment = ''] = splitPlatformInEnv(id);
        if (lineage.includes(environment)) platforms.add(platform);
      }
    }
    for (const platform of platforms) {
      lists.push(
        yield* mapTask(publishedIds(this.after, platform), (id) => this.after.entries.slotOf(id)),
      );
      if (isPauseDue()) yield;
    }
    return concat(lists);
  }
}

function append<Key>(lists: Map<Key, number[]>, key: Key, slot: number): void {
  const list = lists.get(key);
  if (list) list.push(slot);
  else lists.set(key, [slot]);
}
