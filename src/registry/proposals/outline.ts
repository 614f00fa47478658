import { KINDS } from '../../core/kinds/index.js';
import { type Changeset, PROPOSABLE } from '../../core/kinds/proposal.js';
import type { Actor } from '../../core/model/actor.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import type { Write } from '../../core/model/writes.js';
import { type Plan, plan } from '../../core/planning/plan.js';
import { claimsOf } from '../../core/proposals/overtaking.js';
import { type Scope, scopeAfter, scopeOf } from '../../core/proposals/scope.js';
import { runInSlices } from '../../support/task.js';
import { checkWrites, isVerdict, planAgain } from '../checks.js';

/** Below this many entries, keeping a second copy of them is not worth avoiding. */
const FEW_ENTRIES = 1000;

/** What a rolling proposal does to one state of the store. */
export interface Outline extends Scope {
  readonly proposed: Changeset;
  readonly candidate: Snapshot;
  /** How many entries it took to plan. */
  readonly size: number;
  /** How many the commits since then have renewed, which the candidate holds its own copies of. */
  readonly drift: number;
}

export async function outlineOf(
  planned: Plan,
  proposed: Changeset,
  authors: readonly Actor[],
): Promise<Outline> {
  const scope = await runInSlices(scopeOf(planned, authors));
  return { ...scope, proposed, candidate: planned.after, size: sizeOf(planned), drift: 0 };
}

/**
 * The outline after a commit that writes other things than the proposal does. The two can be made
 * in either order, so this plans the smaller on top of the larger.
 *
 * @param isNew Whether the commit is still to be stored. The candidate must then pass the checks.
 */
export async function outlineAfter(
  known: Outline | undefined,
  planned: Plan,
  { proposed, authors }: { readonly proposed: Changeset; readonly authors: readonly Actor[] },
  isNew: boolean,
): Promise<Outline> {
  const planOn = (snapshot: Snapshot, writes: readonly Write[]) =>
    isNew ? planAgain(snapshot, writes) : runInSlices(plan(snapshot, writes));

  if (known?.proposed === proposed) {
    const { ids } = claimsOf(proposed);
    const writes = planned.writes.filter(
      ({ kind, key }) => !KINDS.get(kind)?.isPlain && !(kind === 'source' && ids.has(key)),
    );
    if (writes.length === 0) return known;
    const isSmall = known.drift + sizeOf(planned) <= known.size / 2 + FEW_ENTRIES;
    if (isSmall && writes.every(({ kind }) => kind !== 'environment')) {
      try {
        // A new rule may forbid what the proposal writes.
        if (isNew && writes.some(({ kind }) => !PROPOSABLE.has(kind)))
          await checkWrites(planned.after, proposed.writes);
        const made = await planOn(known.candidate, writes);
        const scope = await runInSlices(scopeAfter(known, planned, made, proposed, authors));
        return { ...known, ...scope, candidate: made.after, drift: known.drift + sizeOf(made) };
      } catch (error) {
        // In the other order, the failure is put in terms of what the proposal writes.
        if (!isVerdict(error)) throw error;
      }
    }
  }
  return outlineOf(await planOn(planned.after, proposed.writes), proposed, authors);
}

function sizeOf({ writes, renewed, overlaid }: Plan): number {
  return [...overlaid.values()].reduce(
    (sum, there) => sum + there.renewed.length,
    writes.length + renewed.length,
  );
}
