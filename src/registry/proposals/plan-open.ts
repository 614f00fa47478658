import { type Changeset, changeset } from '../../core/kinds/proposal.js';
import type { Actor } from '../../core/model/actor.js';
import type { Write } from '../../core/model/writes.js';
import type { Plan } from '../../core/planning/plan.js';
import { type CandidatePlan, candidatePlanOf } from './candidate-plan.js';
import type { Candidates } from './candidates.js';
import { describeFailure, noProposal, Review } from './review.js';

/** A proposal as it is now. If it is open, that took planning it, which gave a plan or a failure. */
export interface Look<Planned extends Plan = Plan> {
  readonly review: Review;
  readonly planned?: Planned;
  readonly candidatePlan?: CandidatePlan;
  readonly failure?: string;
}

/** Throws, without planning anything, if the actor surely has no part in a proposal. */
export async function requireChance(
  candidates: Candidates,
  id: string,
  actor: Actor,
): Promise<Review> {
  const known = await Review.find(candidates, id);
  if (known?.isShownTo(actor)) return known;
  if (known?.isPending && (await known.atWidest()).isShownTo(actor)) return known;
  throw noProposal(id);
}

export async function lookAt<Planned extends Plan>(
  candidates: Candidates,
  id: string,
  actor: Actor,
  plan: (writes: readonly Write[]) => Promise<Planned>,
): Promise<Look<Planned>> {
  const known = await requireChance(candidates, id, actor);
  if (!known.isPending) return { review: known };

  const proposed = changeset.find(known.snapshot, id) as Changeset;
  let look: Look<Planned>;
  try {
    const planned = await plan(proposed.writes);
    const candidatePlan = await candidatePlanOf(planned, proposed, known.record.authors);
    // Only the scope, and not the whole plan, which would keep the candidate in memory.
    const review = known.seenAs({
      changed: candidatePlan.changed,
      answerable: candidatePlan.answerable,
    });
    look = { review, planned, candidatePlan };
  } catch (error) {
    look = { review: known, failure: describeFailure(error, known.record) };
  }
  if (!look.review.isShownTo(actor)) throw noProposal(id);
  return look;
}
