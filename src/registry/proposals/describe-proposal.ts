// A proposal as the API gives it to one actor.

import { pageOf } from '../../core/insight/whole-change.js';
import { changeset, peopleOf } from '../../core/kinds/proposal.js';
import { MOST_REJECTIONS } from '../../core/limits.js';
import { type Actor, isAmong, viewerOf } from '../../core/model/actor.js';
import { emptyPlan, type Plan } from '../../core/planning/plan.js';
import { countsFor } from '../../core/proposals/approvals.js';
import { changesOf } from '../../core/proposals/changes.js';
import { platformsInEnvOf, renewedBy } from '../../core/proposals/reach.js';
import { Review } from '../../core/proposals/review.js';
import { commitResult } from '../../core/results.js';
import { sees, type Viewer } from '../../core/visibility.js';
import type { CheckedPlan } from '../../core/warnings/find-warnings.js';
import { stageRemarks } from '../../core/warnings/stages.js';
import type { Store } from '../../store/store.js';
import { runInSlices } from '../../support/task.js';
import type { CommitResult } from '../../wire/commits.js';
import type { Proposal, ProposalDetails, ProposalProgress } from '../../wire/proposals.js';
import type { Engine } from '../commits/engine.js';
import { unlessForgotten } from '../history/encoding.js';
import { describeProgress } from './describe-progress.js';
import type { HoldClock } from './hold-clock.js';
import type { PlannedReview } from './live-proposals.js';
import { amendmentOf, commentsOf, type Dates, pastChanges, pastEdits } from './proposal-history.js';
import type { Prover } from './prover.js';

/** What describing a proposal needs beside it. */
export interface Describing {
  readonly engine: Engine;
  readonly clock: HoldClock;
  readonly prover: Prover;
}

export function summaryOf(
  review: Review,
  actor: Actor,
  { clock, prover }: Describing,
  dates?: Dates,
): Proposal {
  const { id, record } = review;
  const { state, message, stage, stages, abortAfter, seed, digest, reason } = record;
  const { authors, approvers } = peopleOf(record);
  const isWhole = review.isReadableBy(actor);
  const holdEnd = clock.endOf(id, record);
  const { canRead } = viewerOf(actor);
  const picked = record.picks?.flatMap(({ reader, reads }) => (canRead(reads) ? reader : [])) ?? [];
  const isStandIn = prover
    .standInsFor(review)
    .some(({ demand }) => (demand ? countsFor(demand.policy, actor) : review.mayApprove(actor)));
  const awaitsYou = review.awaits(actor) || (isStandIn && !isAmong(actor, record.authors));
  const holdStopped = clock.whyStopped(id, record);
  return {
    id,
    state,
    message: isWhole ? message : null,
    stage,
    stages,
    ...(abortAfter !== undefined && { abortAfter }),
    seed,
    digest,
    authors,
    approvals: approvers,
    ...dates,
    ...(state === 'landed' && { landedRevision: record.endedAt }),
    ...(reason !== undefined && { reason: isWhole ? reason : 'hidden from you' }),
    ...(holdEnd !== undefined && { holdEndsAt: new Date(holdEnd).toJSON() }),
    ...(holdStopped !== undefined && { holdStopped }),
    ...(stages.some(({ count }) => count) && { picked: [...new Set(picked)] }),
    ...(awaitsYou && { awaitsYou: true }),
  };
}

export function progressOf(
  review: Review,
  actor: Actor,
  describing: Describing,
  dates?: Dates,
): Promise<ProposalProgress> {
  const {
    engine: { store, storeId },
    prover,
  } = describing;
  return describeProgress(review, { store, storeId, prover }, () =>
    summaryOf(review, actor, describing, dates),
  );
}

export async function remarksOnStages(
  review: Review,
  planned: Plan,
  prover: Prover,
  viewer: Viewer,
): Promise<ReturnType<typeof stageRemarks>> {
  const { warnings, notices } = stageRemarks(review, viewer);
  return {
    warnings,
    notices: [...notices, ...(await prover.coverageNotices(review, planned.after, viewer))],
  };
}

/** An approver need not be able to read all that a plan writes, so it leaves out what speaks of that. */
export async function resultShownTo(
  planned: CheckedPlan,
  options: Parameters<typeof commitResult>[1],
  viewer: Viewer,
): Promise<CommitResult> {
  const warnings = planned.warnings.filter(
    (each) => each.code === 'aborts_proposal' || sees(viewer, each.id ?? ''),
  );
  const result = await runInSlices(commitResult({ ...planned, warnings }, options, viewer));
  return { ...result, moved: result.moved?.filter(({ reference }) => sees(viewer, reference)) };
}

interface Asking {
  readonly actor: Actor;
  readonly dates: Dates | undefined;
  readonly offset?: number;
  /** Whether the review is of a state that was never stored. */
  readonly isDryRun?: boolean;
}

export async function detailsOfProposal(
  { review, failure, planned }: PlannedReview<CheckedPlan>,
  describing: Describing,
  { actor, dates, offset, isDryRun }: Asking,
): Promise<ProposalDetails> {
  const { store } = describing.engine;
  const { id, record, snapshot, needs, nextNeeds, policies } = review;
  const viewer = viewerOf(actor);
  const reason = record.reason ?? failure;
  const rejections = record.startedAt
    ? await store.rejections.list(id, record.startedAt, MOST_REJECTIONS)
    : [];
  const spent = [...record.approvals, ...record.authors].map(({ labels }) => labels[0]);
  const trial = planned ?? { ...emptyPlan(snapshot), warnings: [] };
  const dryRun = await resultShownTo(trial, { dryRun: true, offset }, viewer);
  const stages = planned && (await remarksOnStages(review, planned, describing.prover, viewer));
  const warnings = [...(dryRun.warnings ?? []), ...(stages?.warnings ?? [])];
  const notices = [...(dryRun.notices ?? []), ...(stages?.notices ?? [])];
  const reached =
    planned &&
    review.isApprover(actor) &&
    !viewer.seesAll &&
    (await runInSlices(renewedBy(planned)));
  const hidesOutputs =
    reached && ![...record.owners, ...platformsInEnvOf(reached)].every(viewer.canRead);
  const hasPast = review.isLive && !isDryRun;
  return {
    ...(await progressOf(
      failure ? new Review(id, { ...record, reason }, review.scope, snapshot) : review,
      actor,
      describing,
      dates,
    )),
    ...dryRun,
    ...(warnings.length > 0 && { warnings }),
    ...(notices.length > 0 && { notices }),
    ...(await writtenBy(store, review, viewer, planned ? undefined : (offset ?? 0))),
    amendment: hasPast
      ? await amendmentOf({ snapshot, store }, review, viewer).catch(unlessForgotten)
      : undefined,
    comments: review.isReadableBy(actor) ? await commentsOf(store, review) : [],
    ...(hidesOutputs && { hidesOutputs }),
    needs,
    nextNeeds,
    approvers: policies.flatMap(({ id: policy, terms: { approvers } }) =>
      approvers && needs.some((need) => need.policy === policy)
        ? [{ policy, approvers: approvers.filter((label) => !spent.includes(label)) }]
        : [],
    ),
    rejections: rejections.map(({ isReadOnly: _, ...each }) =>
      sees(viewer, each.id) ? each : { reader: null, id: null, reason: null, time: each.time },
    ),
    mayAmend: record.state !== 'landed' && review.mayAmend(actor),
    maySteer: review.isLive && review.maySteer(actor),
  };
}

/** @param offset Given for one that has no dry run, whose edits then come from the log. */
async function writtenBy(
  store: Store,
  { id, snapshot }: Review,
  viewer: Viewer,
  offset: number | undefined,
): Promise<Pick<ProposalDetails, 'changes' | 'forgotten' | 'edits'>> {
  const live = changeset.find(snapshot, id);
  if (live && offset === undefined) return { changes: changesOf(live.writes, viewer) };
  const past = await pastChanges(store, id, snapshot.revision + 1).catch(unlessForgotten);
  const edits = past && (await pastEdits({ snapshot, store }, past, viewer).catch(unlessForgotten));
  return {
    changes: changesOf(past?.writes ?? [], viewer),
    ...(await runInSlices(pageOf(edits ?? { edits: [], comparedWith: {} }, offset))),
    ...(live && { differences: [], differenceCount: 0 }),
    ...(!edits && { forgotten: true }),
  };
}
