import { isBookkeeping } from '../../core/kinds/index.js';
import { policy } from '../../core/kinds/policy.js';
import type { Actor } from '../../core/model/actor.js';
import type { Write } from '../../core/model/writes.js';
import type { Plan } from '../../core/planning/plan.js';
import type { Guard } from '../../core/proposals/approvals.js';
import { findLostStage, findOvertaking } from '../../core/proposals/overtaking.js';
import { overlap, type Reach } from '../../core/proposals/reach.js';
import { Shift } from '../../core/proposals/shift.js';
import { exposedBy } from '../../core/proposals/stages.js';
import { runInSlices } from '../../support/task.js';
import type { Warning } from '../../wire/commits.js';
import { runWithinMemory } from '../memory-guard.js';
import { type CandidatePlan, candidatePlanAfter } from './candidate-plan.js';
import { type Candidates, liveProposals } from './candidates.js';
import { describeFailure, nextDigest, Review } from './review.js';

// A commit is never held up by a proposal. This is what it does to those that are live.

export interface Consequences {
  /** Of the proposals that it aborts, makes stale, or takes the approvals from. */
  readonly writes: Write[];
  readonly warnings: Warning[];
  /** The candidates, brought up to date with it. */
  readonly candidatePlans: Map<string, CandidatePlan>;
}

interface Verdict {
  /** Why it cannot go on, as the end of "revision 12 …". */
  readonly cause?: string;
  readonly losesApprovals?: boolean;
  readonly candidatePlan?: CandidatePlan;
}

type Live = ReturnType<typeof liveProposals>[number];

/** @param passed The policies that the commit itself falls under. */
export async function consequencesOf(
  candidates: Candidates,
  planned: Plan,
  passed: readonly Guard[],
  actor: Actor,
): Promise<Consequences> {
  const consequences: Consequences = { writes: [], warnings: [], candidatePlans: new Map() };
  const live = liveProposals(planned.after).filter(({ record }) => record.reason === undefined);
  if (live.length === 0 || planned.writes.every(isBookkeeping)) return consequences;

  const passesAll = policy.list(planned.before).size === passed.length;
  const shift = passesAll ? undefined : await runWithinMemory(Shift.of(planned, passed));
  // Of two that come to overlap, the one that began later gives way.
  live.sort((a, b) => (a.record.startedAt ?? 0) - (b.record.startedAt ?? 0));
  const rolling: { changed: Reach; isNew: boolean }[] = [];

  for (const each of live) {
    const known = candidates.find(each.id)?.candidatePlan;
    let verdict = await judge(each, known, planned, shift).catch(
      (error: unknown): Verdict => ({
        cause: `made it fail: ${describeFailure(error, each.record)}`,
      }),
    );
    if (verdict.candidatePlan) {
      const { changed } = verdict.candidatePlan;
      const isNew = changed !== known?.changed;
      if (rolling.some((other) => (isNew || other.isNew) && overlap(changed, other.changed)))
        verdict = { cause: 'made it overlap another rollout' };
      else rolling.push({ changed, isNew });
    }
    if (verdict.candidatePlan) consequences.candidatePlans.set(each.id, verdict.candidatePlan);
    if (!verdict.cause && !verdict.losesApprovals) continue;
    const review = (await Review.find(candidates, each.id)) as Review;
    apply(verdict, verdict.cause ? await review.fitToShelve() : review, actor, consequences);
  }
  return consequences;
}

async function judge(
  { id, record, proposed }: Live,
  known: CandidatePlan | undefined,
  planned: Plan,
  shift: Shift | undefined,
): Promise<Verdict> {
  const overtaking =
    findLostStage(planned, record) ?? (await runInSlices(findOvertaking(planned, proposed)));
  if (overtaking) return { cause: overtaking };

  // The checks of an open one can wait for its next step. Only its approvals cannot.
  const candidatePlan =
    record.state === 'rolling'
      ? await candidatePlanAfter(known, planned, { ...record, proposed }, true)
      : undefined;
  const shifted: Reach = shift ? await runWithinMemory(shift.in(proposed)) : new Map();
  if (!candidatePlan) return { losesApprovals: shifted.size > 0 };

  // A policy that is new with this commit is judged at the next step.
  const judged = { ...planned.after, records: planned.before.records };
  const lacked = new Review(id, record, known, planned.before).needsAtStage(record.stage);
  const lacks = new Review(id, record, candidatePlan, judged).needsAtStage(record.stage);
  if (
    exposedBy(record.stages.slice(0, record.stage), judged.environments, shifted).size > 0 ||
    lacks.some((need) => !lacked.some((old) => old.policy === need.policy))
  )
    return { cause: 'changed what it serves under a policy, without approval' };
  return { candidatePlan, losesApprovals: shifted.size > 0 };
}

function apply(
  { cause, losesApprovals }: Verdict,
  review: Review,
  actor: Actor,
  { writes, warnings }: Consequences,
): void {
  const { id, record, snapshot } = review;
  const revision = `revision ${snapshot.revision + 1}`;
  if (losesApprovals)
    writes.push(review.updating({ approvals: [], digest: nextDigest(record.digest, revision) }));
  if (!cause) return;

  const reason = `${revision} ${cause}`;
  if (record.state === 'open') {
    writes.push(review.shelving({ reason }));
    return;
  }
  writes.push(...review.ending('aborted', reason));
  warnings.push(
    review.isShownTo(actor)
      ? {
          code: 'aborts_proposal',
          message: `this aborts the rollout of ${id}; send that again to start over`,
          id,
        }
      : { code: 'aborts_proposal', message: 'this aborts a rollout that you cannot see' },
  );
}
