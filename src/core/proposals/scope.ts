import { isPauseDue, type Task } from '../../support/task.js';
import type { Changeset } from '../kinds/proposal.js';
import { type Actor, viewerOf } from '../model/actor.js';
import type { EnvironmentName, PlatformName } from '../model/ids.js';
import {
  formatId,
  formatPlatformInEnv,
  splitEnvironment,
  splitPlatformInEnv,
} from '../model/names.js';
import { entryIn, findPlatform, type Snapshot } from '../model/snapshot.js';
import type { Entry } from '../output/entry.js';
import { compareTrees } from '../planning/follow.js';
import type { Plan } from '../planning/plan.js';
import { claimsOf } from './overtaking.js';
import {
  answerableFor,
  changedBy,
  idsTouchedBy,
  isMoved,
  platformsInEnvOf,
  type Reach,
} from './reach.js';

/** Whom a proposal concerns. */
export interface Scope {
  readonly changed: Reach;
  /** What its authors answer for to the policies. It includes all that changes. */
  readonly answerable: Reach;
}

export function* scopeOf(planned: Plan, authors: readonly Actor[]): Task<Scope> {
  const changed = yield* changedBy(planned);
  return { changed, answerable: yield* answerableFor(planned, changed, authors) };
}

const MOST_STORED = 10_000;
/** Marks a platform that is answered for, but does not change. No platform starts so. */
const UNCHANGED = '~';

/** As the record of an open proposal keeps it, so that a list needs no planning. */
export function storedScope({ changed, answerable }: Scope): string[] | undefined {
  const platformsInEnv: string[] = [];
  for (const [environment, platforms] of answerable) {
    if (platformsInEnv.length + platforms.size > MOST_STORED) return undefined;
    for (const platformInEnv of platformsInEnvOf(new Map([[environment, platforms]])))
      platformsInEnv.push(
        changed.get(environment)?.has(splitPlatformInEnv(platformInEnv)[0])
          ? platformInEnv
          : UNCHANGED + platformInEnv,
      );
  }
  return platformsInEnv;
}

export function readScope(platformsInEnv: readonly string[]): Scope {
  const changed = new Map<string | undefined, Set<string>>();
  const answerable = new Map<string | undefined, Set<string>>();
  for (const platformInEnv of platformsInEnv) {
    const isChanged = !platformInEnv.startsWith(UNCHANGED);
    const [platform, environment] = splitPlatformInEnv(
      isChanged ? platformInEnv : platformInEnv.slice(1),
    );
    for (const reach of isChanged ? [changed, answerable] : [answerable])
      reach.set(environment, (reach.get(environment) ?? new Set()).add(platform));
  }
  return { changed, answerable };
}

/**
 * What `scopeOf` would give now, after one commit was made both in the store and in the candidate.
 * It looks only at the platforms which that touched. A reach that is the same stays the same object.
 */
export function* scopeAfter(
  known: Scope,
  inStore: Plan,
  inCandidate: Plan,
  proposed: Changeset,
  authors: readonly Actor[],
): Task<Scope> {
  const store = inStore.after;
  const candidate = inCandidate.after;
  const viewers = authors.map(viewerOf);
  const changed = new ReachDraft(known.changed);
  const answerable = new ReachDraft(known.answerable);

  for (const [platform, touched] of yield* idsTouchedBy(inStore, inCandidate)) {
    const hasMoved = isMoved(store, candidate, platform);
    for (const environment of [undefined, ...store.environments.keys()]) {
      /** The other versions are as they were, and so matter only if one of them may have passed. */
      function* passesAny(reach: Reach, test: typeof differ): Task<boolean> {
        const others = reach.get(environment)?.has(platform) ? [candidate, store] : [];
        for (const ids of [touched, ...others.map((each) => idsOn(each, platform))]) {
          for (const id of ids) {
            const stored = entryIn(store, id, environment);
            const served = entryIn(candidate, id, environment);
            if (stored !== served && (!stored || !served || (yield* test(stored, served))))
              return true;
            if (isPauseDue()) yield;
          }
        }
        return false;
      }
      const isChanged = hasMoved || (yield* passesAny(known.changed, differ));
      const isAnswerable =
        isChanged ||
        (!viewers.every(({ canRead }) => canRead(formatPlatformInEnv(platform, environment))) &&
          (yield* passesAny(known.answerable, (...both) =>
            isReached(both, proposed, store, candidate),
          )));
      changed.set(environment, platform, isChanged);
      answerable.set(environment, platform, isAnswerable);
    }
  }
  return { changed: changed.finish(), answerable: answerable.finish() };
}

export function* idsOn(snapshot: Snapshot, platform: PlatformName): Iterable<string> {
  for (const version of findPlatform(snapshot, platform)?.listed ?? [])
    yield formatId(platform, version);
}

function* differ(stored: Entry, served: Entry): Task<boolean> {
  return (
    stored.stamp !== served.stamp && (yield* compareTrees(stored, served, 'filled')) !== undefined
  );
}

/** Whether a proposal writes something that these entries inherit, or moves a range on the way there. */
function* isReached(
  entries: readonly Entry[],
  proposed: Changeset,
  store: Snapshot,
  candidate: Snapshot,
): Task<boolean> {
  const { ids } = claimsOf(proposed);
  const ancestors = new Set(entries);
  for (const { id, document, parents } of ancestors) {
    if (ids.has(document.overlay ?? splitEnvironment(id)[0])) return true;
    const links = document.overlay ? 'overlayLinks' : 'links';
    for (const [reference, parent] of parents) {
      if (store[links].get(reference)?.target !== candidate[links].get(reference)?.target)
        return true;
      ancestors.add(parent);
    }
    if (isPauseDue()) yield;
  }
  return false;
}

/** Copies only what changes. */
class ReachDraft {
  readonly #own = new Map<string | undefined, Set<string>>();

  constructor(private readonly reach: Reach) {}

  set(environment: EnvironmentName | undefined, platform: PlatformName, isIn: boolean): void {
    const old = this.reach.get(environment);
    if ((old?.has(platform) ?? false) === isIn) return;
    const platforms = this.#own.get(environment) ?? new Set(old);
    if (isIn) platforms.add(platform);
    else platforms.delete(platform);
    this.#own.set(environment, platforms);
  }

  finish(): Reach {
    return this.#own.size === 0 ? this.reach : new Map([...this.reach, ...this.#own]);
  }
}
