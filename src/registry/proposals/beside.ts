import { StemmaError } from '../../core/errors.js';
import { isBookkeeping } from '../../core/kinds/index.js';
import { policy } from '../../core/kinds/policy.js';
import type { Changeset } from '../../core/kinds/proposal.js';
import type { Actor } from '../../core/model/actor.js';
import type { Write } from '../../core/model/writes.js';
import { type Plan, plan } from '../../core/planning/plan.js';
import { type Guard, guardsOver } from '../../core/proposals/approvals.js';
import { touches } from '../../core/proposals/footprint.js';
import { findLostStage, findOvertaking } from '../../core/proposals/overtaking.js';
import { changedBy, overlap, type Reach } from '../../core/proposals/reach.js';
import { exposedBy } from '../../core/proposals/stages.js';
import { runInSlices } from '../../support/task.js';
import type { Warning } from '../../wire/commits.js';
import { planAgain } from '../checks.js';
import { runHeavy } from '../heavy.js';
import {
  type Candidates,
  footprintOfCommit,
  liveProposals,
  type Outline,
  outlineOf,
} from './candidates.js';
import { nextDigest, Review } from './review.js';

// A commit is never held up by a proposal. This is what it does to those that are live.

export interface Consequences {
  /** Of the proposals that it aborts, makes stale, or takes the approvals from. */
  readonly writes: Write[];
  readonly warnings: Warning[];
  /** The candidates that were planned on top of it. */
  readonly rebuilt: Map<string, Outline>;
}

interface Verdict {
  /** Why it cannot go on, as the end of "revision 12 …". */
  readonly cause?: string;
  readonly losesApprovals?: boolean;
  readonly outline?: Outline;
}

const UNTOUCHED: Verdict = {};

/** @param passed The policies that the commit itself falls under. */
export async function consequencesOf(
  candidates: Candidates,
  planned: Plan,
  passed: readonly Guard[],
  actor: Actor,
): Promise<Consequences> {
  const consequences: Consequences = { writes: [], warnings: [], rebuilt: new Map() };
  if (planned.writes.every(isBookkeeping)) return consequences;

  const others = [...policy.list(planned.before).keys()].filter(
    (id) => !passed.some((guard) => guard.id === id),
  );
  const live = liveProposals(planned.after).filter(({ record }) => record.reason === undefined);
  // Of two that come to overlap, the one that began later gives way.
  live.sort((a, b) => (a.record.startedAt ?? 0) - (b.record.startedAt ?? 0));
  const rolling: { changed: Reach; isRebuilt: boolean }[] = [];

  for (const { id, record, proposed } of live) {
    const overtaking =
      findLostStage(planned, record) ??
      (await runInSlices(findOvertaking(planned, proposed)).catch(asCause));
    const isRolling = record.state === 'rolling';
    // The checks of an open one can wait for its next step. Only its approvals cannot.
    if (!overtaking && !isRolling && others.length === 0) continue;
    const outline = await candidates.outline(id);
    const isTouched = !outline || touches(await footprintOfCommit(planned), outline.footprint);
    const review = () => new Review(id, record, outline, planned.before);

    let verdict = overtaking ? { cause: overtaking } : UNTOUCHED;
    if (!overtaking && isTouched) verdict = await rebuild(review(), proposed, planned, others);
    const changed = (verdict.outline ?? outline)?.changed;
    if (isRolling && changed && !verdict.cause) {
      if (
        rolling.some((other) => (isTouched || other.isRebuilt) && overlap(changed, other.changed))
      )
        verdict = { cause: 'made it overlap another rollout' };
      else rolling.push({ changed, isRebuilt: isTouched });
    }
    if (verdict !== UNTOUCHED) apply(verdict, review(), actor, consequences);
  }
  return consequences;
}

function asCause(error: unknown): string {
  if (error instanceof StemmaError) return `made it fail: ${error.message}`;
  throw error;
}

/** @param others The policies that the commit does not fall under. */
async function rebuild(
  before: Review,
  proposed: Changeset,
  planned: Plan,
  others: readonly string[],
): Promise<Verdict> {
  const { id, record } = before;
  let outline: Outline;
  let shifted: Reach = new Map();
  try {
    outline = await runHeavy(
      outlineOf(await planAgain(planned.after, proposed.writes), proposed, record.authors),
    );
    if (others.length > 0) {
      const { after: old } = await runHeavy(plan(planned.before, proposed.writes));
      shifted = await runHeavy(changedBy(await runHeavy(plan(old, planned.writes))));
    }
  } catch (error) {
    return { cause: `made it fail: ${before.describe(error)}` };
  }

  const isUnapproved = (reach: Reach) =>
    guardsOver(reach, planned.before, planned.after).some((guard) => others.includes(guard.id));
  const begun = record.stages.slice(0, record.stage);
  // A policy that is new with this commit is judged at the next step.
  const after = new Review(id, record, outline, {
    ...planned.after,
    records: planned.before.records,
  });
  const lacked = before.needsAtStage(record.stage).map((need) => need.policy);
  if (
    isUnapproved(exposedBy(begun, planned.after.environments, shifted)) ||
    after.needsAtStage(record.stage).some((need) => !lacked.includes(need.policy))
  )
    return { cause: 'changed what it serves under a policy, without approval' };
  return { outline, losesApprovals: isUnapproved(shifted) };
}

function apply(
  { cause, losesApprovals, outline }: Verdict,
  review: Review,
  actor: Actor,
  { writes, warnings, rebuilt }: Consequences,
): void {
  const { id, record, snapshot } = review;
  const revision = `revision ${snapshot.revision + 1}`;
  if (outline) rebuilt.set(id, outline);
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
