import { isPauseDue, type Task } from '../../support/task.js';
import { ownerOf, reachesEverywhere } from '../kinds/index.js';
import type { Document } from '../model/document.js';
import { splitPlatformInEnv } from '../model/names.js';
import type { Entry } from '../output/entry.js';
import type { Plan } from '../planning/plan.js';
import { platformsOfRule } from '../planning/rules.js';
import { including, intersect, platformsAt } from './reach.js';

// Invariant, which test/registry/proposals.test.ts checks: a commit that does not touch the footprint of
// a candidate leaves it as it is on every platform that it affects, and makes it affect no other.

/** The part of the inheritance graph that a plan has to do with, by platform. */
export interface Footprint {
  /** What it writes, and all that inherits from that in any environment. */
  readonly affected: ReadonlySet<string>;
  /** What those reference. */
  readonly parents: ReadonlySet<string>;
  /** Whether it changes the environments or the settings, which can alter anything. */
  readonly isEverywhere: boolean;
}

export function* footprintOf(planned: Plan): Task<Footprint> {
  const { before, after, writes, renewed, overlaid } = planned;
  const written = new Set<string>();
  const parents = new Set<string>();
  const signatures = new Set<string>();
  const addParents = ({ uses, signature }: Document) => {
    signatures.add(signature);
    for (const { reference } of uses) parents.add(reference.platform);
  };

  for (const write of writes) {
    const owner = write.kind === 'source' ? undefined : ownerOf(write);
    for (const name of owner === undefined
      ? platformsOfRule(before, write)
      : [splitPlatformInEnv(owner)[0]])
      written.add(name);
    if (isPauseDue()) yield;
  }
  let affected = including(yield* platformsAt(planned, renewed), written);
  for (const slots of [renewed, ...Array.from(overlaid.values(), (there) => there.renewed)]) {
    affected = including(affected, yield* platformsAt(planned, slots));
    for (const slot of slots) {
      const { document } = after.entries.at(slot) as Entry;
      if (!signatures.has(document.signature)) addParents(document);
      if (isPauseDue()) yield;
    }
  }
  for (const { overlays } of after.environments.values()) {
    for (const platform of overlays.size < affected.size ? overlays.keys() : affected) {
      const overlay = affected.has(platform) && overlays.get(platform);
      if (overlay) addParents(overlay.saved);
      if (isPauseDue()) yield;
    }
  }
  return { affected, parents, isEverywhere: writes.some(reachesEverywhere) };
}

export function touches(commit: Footprint, candidate: Footprint): boolean {
  return (
    commit.isEverywhere ||
    intersect(commit.affected, candidate.affected) ||
    intersect(commit.affected, candidate.parents) ||
    intersect(commit.parents, candidate.affected)
  );
}

export function joined(one: Footprint, other: Footprint): Footprint {
  return {
    ...one,
    affected: including(one.affected, other.affected),
    parents: including(one.parents, other.parents),
  };
}
