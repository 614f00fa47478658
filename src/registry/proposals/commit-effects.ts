import { currentValue, isBookkeeping } from '../../core/kinds/index.js';
import { policy } from '../../core/kinds/policy.js';
import { type Changeset, inStoredOrder } from '../../core/kinds/proposal.js';
import type { Actor } from '../../core/model/actor.js';
import type { Write } from '../../core/model/writes.js';
import type { Plan } from '../../core/planning/plan.js';
import { altering } from '../../core/planning/prepare.js';
import type { CoveringPolicy } from '../../core/proposals/approvals.js';
import { claimsOf, findLostStage, findOvertaking } from '../../core/proposals/overtaking.js';
import { overlap, type Reach } from '../../core/proposals/reach.js';
import { Review } from '../../core/proposals/review.js';
import { Shift } from '../../core/proposals/shift.js';
import { exposedBy } from '../../core/proposals/stages.js';
import { step } from '../../core/proposals/step.js';
import { findWidening } from '../../core/proposals/widening.js';
import { runInSlices } from '../../support/task.js';
import type { Warning } from '../../wire/commits.js';
import { describeClashes, isDocumentOrText, mergeDocuments } from '../commits/merge-documents.js';
import { runWithinMemory } from '../memory-guard.js';
import { type CandidatePlan, candidatePlanAfter } from './candidate-plan.js';
import { liveProposals } from './candidates.js';
import { describeFailure, type LiveProposals } from './live-proposals.js';

// A commit is never held up by a proposal. This is what it does to those that are live.

export interface Effects {
  /** Of the proposals that it aborts, makes stale, or takes the approvals from. */
  readonly writes: Write[];
  readonly warnings: Warning[];
  /** The candidates, brought up to date with it. */
  readonly candidatePlans: Map<string, CandidatePlan>;
}

interface Merged {
  readonly changes: Changeset;
  /** Of comments that the merge could not keep. */
  readonly warnings: readonly Warning[];
}

interface Verdict {
  /** Why it cannot go on, as the end of "revision 12 …". */
  readonly cause?: string;
  readonly losesApprovals?: boolean;
  readonly candidatePlan?: CandidatePlan;
  /** Its changes on top of the commit, if both write one document. */
  readonly merged?: Merged;
}

type Live = ReturnType<typeof liveProposals>[number];

/**
 * @param passed The policies that the commit itself falls under.
 * @param isAsked Which proposals to look at; by default all.
 */
export async function effectsOf(
  live: LiveProposals,
  planned: Plan,
  passed: readonly CoveringPolicy[],
  actor: Actor,
  isAsked: (proposal: Live) => boolean = () => true,
): Promise<Effects> {
  const effects: Effects = { writes: [], warnings: [], candidatePlans: new Map() };
  const { before, after } = planned;
  const fit = liveProposals(after).filter(
    (each) => each.record.reason === undefined && isAsked(each),
  );
  if (fit.length === 0 || planned.writes.every(isBookkeeping)) return effects;

  const passesAll = policy.list(before).size === passed.length;
  const shift = passesAll ? undefined : await runWithinMemory(Shift.of(planned, passed));
  // Of two that come to overlap, the one that began later gives way.
  fit.sort((a, b) => (a.record.startedAt ?? 0) - (b.record.startedAt ?? 0));
  const rolling: { changed: Reach; isNew: boolean }[] = [];

  for (const each of fit) {
    const known = live.candidatesOf(before).find(each.id)?.candidatePlan;
    let verdict: Verdict = await verdictOn(each, known, planned, shift, actor).catch(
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
    if (verdict.candidatePlan) effects.candidatePlans.set(each.id, verdict.candidatePlan);
    const { cause, losesApprovals, merged } = verdict;
    if (!cause && !losesApprovals && !merged) continue;
    const review = (await live.find(before, each.id)) as Review;
    const facts = live.factsAt(before, actor);
    const steps = [
      cause && step(await live.withKnownScope(review), { type: 'overtaken', cause }, facts),
      losesApprovals && step(review, { type: 'shifted' }, facts),
      merged && step(review, { type: 'merged', changes: merged.changes }, facts),
    ];
    for (const warning of merged && review.isShownTo(actor) ? merged.warnings : [])
      effects.warnings.push({
        ...warning,
        message: `in the proposal ${each.id}, ${warning.message}`,
      });
    for (const { writes, warnings = [] } of steps.filter((each) => !!each)) {
      effects.writes.push(...writes);
      effects.warnings.push(...warnings);
    }
  }
  return effects;
}

async function verdictOn(
  { id, record, proposed: sent }: Live,
  known: CandidatePlan | undefined,
  planned: Plan,
  shift: Shift | undefined,
  actor: Actor,
): Promise<Verdict> {
  const overtaking =
    findLostStage(planned, record) ?? (await runInSlices(findOvertaking(planned, sent)));
  const merged = await mergeChanges(planned, sent);
  if (typeof merged === 'string') return { cause: merged };
  if (overtaking) return { cause: overtaking };
  const proposed = merged?.changes ?? sent;

  // An open proposal serves nobody, so it is checked at its next step. Its approvals must go now, or that step could use them.
  const candidatePlan =
    record.state === 'rolling'
      ? await candidatePlanAfter(known, planned, { ...record, proposed }, actor)
      : undefined;
  const shifted: Reach = shift ? await runWithinMemory(shift.in(sent, proposed)) : new Map();
  if (!candidatePlan) return { merged, losesApprovals: shifted.size > 0 };

  // A policy that is new with this commit is checked at the next step.
  const underOldPolicies = { ...planned.after, records: planned.before.records };
  const lacked = new Review(id, record, known, planned.before).needsAtStage(record.stage);
  const review = new Review(id, record, candidatePlan, underOldPolicies);
  const lacks = review.needsAtStage(record.stage);
  if (
    exposedBy(record.stages.slice(0, record.stage), underOldPolicies.environments, shifted).size >
      0 ||
    lacks.some((need) => !lacked.some((old) => old.policy === need.policy))
  )
    return { cause: 'changed what it serves under a policy, without approval' };
  // A canary speaks also for the guarded outputs that it did not serve, and no other will try these.
  const { staging } = review;
  const tried = staging.demands.find(
    (demand) => staging.canaryOf(demand) < record.stage && overlap(demand.guarded, shifted),
  );
  if (tried)
    return {
      cause: `changed what it would land under the policy ${tried.policy.id}, after its canary began`,
    };
  const widened =
    known && (await runWithinMemory(findWidening(planned, known, candidatePlan, shifted)));
  if (widened)
    return { cause: `made it change more under the policy ${widened} than its canary is for` };
  return { candidatePlan, merged, losesApprovals: shifted.size > 0 };
}

/** A proposal's changes on top of a commit, or why they cannot be made there. Nothing if the two write different documents. */
async function mergeChanges(
  { before, after, writes }: Plan,
  proposed: Changeset,
): Promise<Merged | string | undefined> {
  const claimed = claimsOf(proposed).ids;
  const ids = new Set(
    writes.flatMap((write) => (isDocumentOrText(write) && claimed.has(write.key) ? write.key : [])),
  );
  if (ids.size === 0) return undefined;
  const merged = await mergeDocuments(proposed.writes, {
    ids,
    theirs: after,
    baseOf: (kind, key) => currentValue(before, { kind, key }),
  });
  if (merged.clashes.size > 0) return `changed ${describeClashes(merged.clashes)}, which it writes`;
  const left = await runWithinMemory(altering(after, merged.writes));
  if (left.length === 0) return 'made all of its changes';
  const changes = { ...proposed, writes: await runWithinMemory(inStoredOrder(left)) };
  return { changes, warnings: merged.warnings };
}
