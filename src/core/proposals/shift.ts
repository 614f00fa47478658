import { requireObject } from '../../json/errors.js';
import { isObject } from '../../json/value.js';
import type { Task } from '../../support/task.js';
import { isDocument, KINDS, ownerOf, reachesEverywhere } from '../kinds/index.js';
import type { Changeset } from '../kinds/proposal.js';
import { compileDocument } from '../model/compile.js';
import { platformOf, splitPlatformInEnv } from '../model/names.js';
import { type Plan, plan, planPart } from '../planning/plan.js';
import { platformsOfRule } from '../planning/rules.js';
import { type CoveringPolicy, policiesOver } from './approvals.js';
import { reachOfOwners, withHeirs } from './heirs.js';
import { claimsOf } from './overtaking.js';
import { changedBy, idsTouchedBy, intersect, type Reach, renewedBy, union } from './reach.js';
import { idsOn } from './scope.js';

const NOWHERE: Reach = new Map();

/**
 * What was approved is what lands. This finds the outputs of a candidate that a commit changes, under
 * a policy that the commit did not have to pass. As a rule the commit arrives at no such output, and
 * nothing is planned. Otherwise only the versions that it arrives at are, with their ancestors.
 */
export class Shift {
  #touched: ReadonlyMap<string, ReadonlySet<string>> | undefined;

  private constructor(
    private readonly planned: Plan,
    private readonly passed: readonly CoveringPolicy[],
    /** Where the commit arrives in the store, or writes. */
    private readonly arrival: Reach,
    private readonly unpassed: Reach,
  ) {}

  /** @param passed The policies that the commit falls under. */
  static *of(planned: Plan, passed: readonly CoveringPolicy[]): Task<Shift> {
    // A rule can move a range in the candidate alone, as by recalling a version that only that has.
    const platformsInEnv = planned.writes.flatMap((write) =>
      isDocument(write) ? (ownerOf(write) ?? []) : platformsOfRule(planned.before, write),
    );
    const arrival = union([
      yield* renewedBy(planned),
      reachOfOwners(planned.after, platformsInEnv),
    ]);
    return new Shift(planned, passed, arrival, coveredPart(arrival, planned, passed));
  }

  /**
   * Throws a `StemmaError` if the part that it plans breaks a rule.
   *
   * @param merged The proposal's changes on top of the commit.
   */
  *in(proposed: Changeset, merged: Changeset): Task<Reach> {
    const { planned, passed } = this;
    const beyond = [yield* this.#beyondStore(proposed)];
    if (merged !== proposed) beyond.push(yield* this.#beyondStore(merged));
    const further = coveredPart(union(beyond), planned, passed);
    if (this.unpassed.size + further.size === 0) return NOWHERE;

    const { before, after } = planned;
    const written = [...claimsOf(proposed).platforms.keys()];
    const own = yield* withHeirs(after, written);
    // The commit may be the one that ends what an heir inherits from the proposal.
    if (before.links !== after.links || before.overlayLinks !== after.overlayLinks)
      for (const platform of yield* withHeirs(before, written)) own.add(platform);
    this.#touched ??= yield* idsTouchedBy(planned);
    const ids = new Set<string>();
    for (const platform of platformsIn(this.unpassed))
      for (const id of (own.has(platform) && this.#touched.get(platform)) || []) ids.add(id);
    for (const platform of platformsIn(further))
      for (const id of idsOn(after, platform)) ids.add(id);
    if (ids.size + further.size === 0) return NOWHERE;

    // In the candidate, the commit gives a document that both write its merged value.
    const documents = new Map(merged.writes.filter(isDocument).map((write) => [write.key, write]));
    const writes = planned.writes
      .filter(({ kind }) => !KINDS.get(kind)?.isSimple)
      .map((write) => (isDocument(write) && documents.get(write.key)) || write);
    for (const { kind, key } of writes) if (kind === 'version') ids.add(key);
    const environments = new Set([...this.unpassed.keys(), ...further.keys()]);
    const { after: candidate, within } = yield* planPart(
      before,
      proposed.writes,
      { ids, environments },
      { snapshot: after, writes: merged.writes },
    );
    const changed = yield* changedBy(yield* plan(candidate, writes, { within }));
    const looked = new Map([...changed].filter(([environment]) => environments.has(environment)));
    return coveredPart(looked, planned, passed);
  }

  /** Where the commit may arrive by way of a reference that only the candidate has. */
  *#beyondStore(proposed: Changeset): Task<Reach> {
    const { after, writes } = this.planned;
    const parents = parentsByChangeset.get(proposed) ?? (yield* parentsIn(proposed));
    // Another parent for an environment can bring any overlay into it, and the settings say how any document is read.
    const isAnywhere = writes.some(reachesEverywhere);
    const reach = new Map<string | undefined, ReadonlySet<string>>();
    for (const [environment, arrived] of this.arrival) {
      let found = new Set<string>();
      for (;;) {
        const more = [...parents].flatMap(([platform, above]) =>
          !found.has(platform) &&
          (isAnywhere || intersect(above, arrived) || intersect(above, found))
            ? platform
            : [],
        );
        if (more.length === 0) break;
        found = yield* withHeirs(after, [...found, ...more]);
      }
      if (found.size > 0) reach.set(environment, found);
      yield;
    }
    return reach;
  }
}

function coveredPart(
  reach: Reach,
  { before, after }: Plan,
  passed: readonly CoveringPolicy[],
): Reach {
  if (reach.size === 0) return reach;
  const policies = policiesOver(reach, before, after);
  return union(
    policies.flatMap(({ id, covered }) => (passed.some((each) => each.id === id) ? [] : [covered])),
  );
}

function platformsIn(reach: Reach): Set<string> {
  return new Set([...reach.values()].flatMap((platforms) => [...platforms]));
}

const parentsByChangeset = new WeakMap<Changeset, ReadonlyMap<string, ReadonlySet<string>>>();

/** By each platform that a proposal writes: that one, and those which its new documents reference. */
function* parentsIn(proposed: Changeset): Task<ReadonlyMap<string, ReadonlySet<string>>> {
  const parents = new Map<string, Set<string>>();
  for (const write of proposed.writes) {
    const [platform] = splitPlatformInEnv(platformOf(write.key));
    const above = parents.get(platform) ?? new Set([platform]);
    parents.set(platform, above);
    if (!isDocument(write) || !isObject(write.value)) continue;
    const { uses } = yield* compileDocument(write.key, requireObject(write.value));
    for (const { reference } of uses) above.add(reference.platform);
    yield;
  }
  parentsByChangeset.set(proposed, parents);
  return parents;
}
