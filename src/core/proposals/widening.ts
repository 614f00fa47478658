import { Comparer } from '../../json/value-changes.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { policy } from '../kinds/policy.js';
import { entryIn, type Snapshot } from '../model/snapshot.js';
import type { Plan } from '../planning/plan.js';
import { policiesOver } from './approvals.js';
import { idsTouchedBy, type Reach } from './reach.js';
import { idsOn } from './scope.js';

/** A rollout beside one state of the store. */
interface Rollout {
  readonly candidate: Snapshot;
  readonly changed: Reach;
}

/**
 * A canary vouches only for what it was shown. This gives a policy with one, under which a commit makes a
 * rollout change a path that it did not change on that platform before.
 *
 * @param shifted Where else the commit changes the candidate.
 */
export function* findWidening(
  planned: Plan,
  was: Rollout,
  now: Rollout,
  shifted: Reach,
): Task<string | undefined> {
  const { before, after } = planned;
  if (![...policy.list(before).values()].some(({ canary }) => canary)) return undefined;
  const comparer = new Comparer();
  const touched = yield* idsTouchedBy(planned);
  for (const { id, terms, covered } of policiesOver(now.changed, before, after)) {
    for (const [environment, platforms] of terms.canary ? covered : []) {
      for (const platform of platforms) {
        if (!was.changed.get(environment)?.has(platform)) return id;
        const ids = shifted.get(environment)?.has(platform)
          ? idsOn(now.candidate, platform)
          : touched.get(platform);
        const further = new Set<string>();
        for (const each of ids ?? [])
          for (const path of yield* changedPaths(comparer, after, now, each, environment))
            further.add(path);
        for (const each of further.size > 0
          ? [...(touched.get(platform) ?? []), ...idsOn(was.candidate, platform)]
          : []) {
          for (const known of yield* changedPaths(comparer, before, was, each, environment))
            for (const path of further)
              if (path === known || path.startsWith(`${known}/`)) further.delete(path);
          if (further.size === 0) break;
        }
        if (further.size > 0) return id;
        if (isPauseDue()) yield;
      }
    }
  }
  return undefined;
}

function* changedPaths(
  comparer: Comparer,
  store: Snapshot,
  { candidate }: Rollout,
  id: string,
  environment: string | undefined,
): Task<string[]> {
  const stored = entryIn(store, id, environment);
  const served = entryIn(candidate, id, environment);
  if (isPauseDue()) yield;
  // A version that comes or goes is the proposal's own, and no path of it is further.
  if (!stored || !served || stored.stamp === served.stamp) return [];
  return (yield* comparer.changes(yield* stored.withCases(), yield* served.withCases())).map(
    ({ path }) => path,
  );
}
