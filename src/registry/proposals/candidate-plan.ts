import { KINDS } from '../../core/kinds/index.js';
import { type Changeset, PROPOSABLE } from '../../core/kinds/proposal.js';
import { type Actor, viewerOf } from '../../core/model/actor.js';
import { type Snapshot, savedDocument } from '../../core/model/snapshot.js';
import type { Write } from '../../core/model/writes.js';
import { refuseExposure } from '../../core/placeholder-exposure.js';
import { type Plan, plan } from '../../core/planning/plan.js';
import { type Footprint, footprintOf, joined, touches } from '../../core/proposals/footprint.js';
import { claimsOf } from '../../core/proposals/overtaking.js';
import { type Scope, scopeAfter, scopeOf } from '../../core/proposals/scope.js';
import { runInSlices } from '../../support/task.js';
import { checkWrites, isVerdict, planAgain } from '../commits/check-writes.js';
import { runWithinMemory } from '../memory-guard.js';

// Work is measured by the number of versions whose outputs had to be planned.
/** What planning costs, however little it changes. */
const LEAST_WORK = 100;
const BYTES_PER_ENTRY = 256;
/** Below this, following further commits is always cheaper than planning the proposal again. */
const LITTLE_WORK = 2000;

/** What a rolling proposal does to one state of the store. */
export interface CandidatePlan extends Scope {
  readonly proposed: Changeset;
  readonly footprint: Footprint;
  /** Up to date only on the platforms that it affects. */
  readonly candidate: Snapshot;
  /** The writes of later commits that `candidate` lacks, as they were outside its footprint. None once planning it again is cheaper. */
  readonly missed: readonly (readonly Write[])[] | undefined;
  /** What planning it took. */
  readonly work: number;
  /** The work of the commits since then. Following them makes the candidate hold second copies of their outputs. */
  readonly drift: number;
}

export async function candidatePlanOf(
  planned: Plan,
  proposed: Changeset,
  authors: readonly Actor[],
): Promise<CandidatePlan> {
  const scope = await runInSlices(scopeOf(planned, authors));
  const footprint = await runInSlices(footprintOf(planned));
  const candidate = planned.after;
  return { ...scope, proposed, footprint, candidate, missed: [], work: workOf(planned), drift: 0 };
}

/** The store may have changed, since its authors sent a proposal, in a way that makes it do what they may not. */
export async function requireRightsOf(writers: readonly Actor[], planned: Plan): Promise<void> {
  for (const writer of writers) await runWithinMemory(refuseExposure(planned, viewerOf(writer)));
}

const footprints = new WeakMap<Plan['deltas'], Promise<Footprint>>();

/** Worked out once for all rollouts. */
function footprintOfCommit(planned: Plan): Promise<Footprint> {
  const footprint = footprints.get(planned.deltas) ?? runInSlices(footprintOf(planned));
  footprints.set(planned.deltas, footprint);
  return footprint;
}

/**
 * The candidate after a commit that writes other things than the proposal does. The two can be made
 * in either order, so this plans the smaller on top of the larger.
 *
 * @param committer Given if the commit is still to be stored. The candidate must then pass the checks.
 */
export async function candidatePlanAfter(
  known: CandidatePlan | undefined,
  planned: Plan,
  { proposed, authors }: { readonly proposed: Changeset; readonly authors: readonly Actor[] },
  committer?: Actor,
): Promise<CandidatePlan> {
  const isNew = committer !== undefined;
  const run = isNew ? runWithinMemory : runInSlices;
  async function planOn(snapshot: Snapshot, writes: readonly Write[]): Promise<Plan> {
    if (!committer) return run(plan(snapshot, writes));
    const made = await planAgain(snapshot, writes);
    await requireRightsOf(authors, { ...made, before: planned.after });
    if (known) await requireRightsOf([committer], { ...made, before: known.candidate });
    return made;
  }

  if (known?.proposed === proposed) {
    const { ids } = claimsOf(proposed);
    const writes = planned.writes.filter(
      ({ kind, key }) => !KINDS.get(kind)?.isSimple && !(kind === 'source' && ids.has(key)),
    );
    if (writes.length === 0) return known;
    const drift = known.drift + workOf(planned);
    const missed = drift <= known.work / 2 + LITTLE_WORK ? known.missed : undefined;
    const commit = await footprintOfCommit(planned);
    if (!touches(commit, known.footprint))
      return { ...known, drift, missed: missed && [...missed, writes] };
    if (missed && !commit.isEverywhere) {
      try {
        // A new rule may forbid what the proposal writes.
        if (isNew && writes.some(({ kind }) => !PROPOSABLE.has(kind)))
          await checkWrites(planned.after, proposed.writes);
        let { candidate } = known;
        for (const earlier of missed) candidate = (await run(plan(candidate, earlier))).after;
        const made = await planOn(candidate, writes);
        const scope = await runInSlices(scopeAfter(known, planned, made, proposed, authors));
        const footprint = joined(known.footprint, await runInSlices(footprintOf(made)));
        return { ...known, ...scope, footprint, candidate: made.after, missed: [], drift };
      } catch (error) {
        // In the other order, the failure is put in terms of what the proposal writes.
        if (!isVerdict(error)) throw error;
      }
    }
  }
  return candidatePlanOf(await planOn(planned.after, proposed.writes), proposed, authors);
}

function workOf({ after, writes, renewed, overlaid }: Plan): number {
  let work = LEAST_WORK + renewed.length;
  for (const there of overlaid.values()) work += there.renewed.length;
  for (const { key } of writes)
    work += 1 + (savedDocument(after, key)?.bytes ?? 0) / BYTES_PER_ENTRY;
  return work;
}
