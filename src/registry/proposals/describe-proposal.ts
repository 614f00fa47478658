import {
  type Changeset,
  changeset,
  type ProposalRecord,
  readChangeset,
} from '../../core/kinds/proposal.js';
import { MOST_REJECTIONS } from '../../core/limits.js';
import { type Actor, viewerOf } from '../../core/model/actor.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import { emptyPlan } from '../../core/planning/plan.js';
import { changesOf } from '../../core/proposals/changes.js';
import { platformsInEnvOf } from '../../core/proposals/reach.js';
import { Review } from '../../core/proposals/review.js';
import type { Scope } from '../../core/proposals/scope.js';
import { exposedBy } from '../../core/proposals/stages.js';
import { commitResult } from '../../core/results.js';
import { sees } from '../../core/visibility.js';
import type { CheckedPlan } from '../../core/warnings/find-warnings.js';
import { isObject } from '../../json/value.js';
import type { Store } from '../../store/store.js';
import { runInSlices } from '../../support/task.js';
import type { Warning } from '../../wire/commits.js';
import type { Proposal, ProposalDetails } from '../../wire/proposals.js';
import { unlessForgotten } from '../history/encoding.js';
import { pastValue } from '../history/read-past.js';
import type { HoldClock } from './hold-clock.js';
import type { PlannedReview } from './live-proposals.js';

/** A message or a reason may speak of all that it writes, so it takes the right to read all that. */
export function summaryOf(review: Review, actor: Actor, clock: HoldClock): Proposal {
  const {
    state,
    message,
    stage,
    stages,
    abortAfter,
    seed,
    digest,
    authors,
    approvals,
    reason,
    owners,
  } = review.record;
  const isWhole = owners.every(viewerOf(actor).canRead);
  const holdEnd = clock.endOf(review.id, review.record);
  const holdStopped = clock.whyStopped(review.id, review.record);
  return {
    id: review.id,
    state,
    message: isWhole ? message : null,
    stage,
    stages,
    ...(abortAfter !== undefined && { abortAfter }),
    seed,
    digest,
    authors: authors.map(({ name }) => name),
    approvals: approvals.map(({ name }) => name),
    ...(reason !== undefined && { reason: isWhole ? reason : 'hidden from you' }),
    ...(holdEnd !== undefined && { holdEndsAt: new Date(holdEnd).toJSON() }),
    ...(holdStopped !== undefined && { holdStopped }),
    ...(review.awaits(actor) && { awaitsYou: true }),
  };
}

export async function detailsOfProposal(
  store: Store,
  clock: HoldClock,
  { review, failure, planned: trial }: PlannedReview<CheckedPlan>,
  actor: Actor,
): Promise<ProposalDetails> {
  const { id, record, snapshot, needs, nextNeeds, policies } = review;
  const viewer = viewerOf(actor);
  const proposed = await changesetOf(store, review).catch(unlessForgotten);
  const writes = proposed?.writes ?? [];
  const planned = trial ?? { ...emptyPlan(snapshot), warnings: [] };
  const reason = record.reason ?? failure;
  const rejections = record.startedAt
    ? await store.rejections.list(id, record.startedAt, MOST_REJECTIONS)
    : [];
  const spent = [...record.approvals, ...record.authors].map(({ labels }) => labels[0]);
  const warnings = planned.warnings.filter((warning) => sees(viewer, warning.id ?? ''));
  const dryRun = await runInSlices(commitResult({ ...planned, warnings }, true, viewer));
  return {
    ...summaryOf(new Review(id, { ...record, reason }, review.scope, snapshot), actor, clock),
    ...dryRun,
    moved: dryRun.moved?.filter(({ reference }) => sees(viewer, reference)),
    changes: changesOf(writes, viewer),
    ...(!proposed && { forgotten: true }),
    needs,
    nextNeeds,
    approvers: policies.flatMap(({ id: policy, terms: { approvers } }) =>
      approvers && needs.some((need) => need.policy === policy)
        ? [{ policy, approvers: approvers.filter((label) => !spent.includes(label)) }]
        : [],
    ),
    rejections: rejections.map((each) =>
      sees(viewer, each.id) ? each : { reader: null, id: null, reason: null, time: each.time },
    ),
    maySteer: review.isLive && review.maySteer(actor),
  };
}

/** Those of one that has ended are only in the log. */
async function changesetOf(store: Store, { id, record, snapshot }: Review): Promise<Changeset> {
  const live = changeset.find(snapshot, id);
  if (live || !record.endedAt) return live ?? { writes: [] };
  const last = await pastValue({ snapshot, store }, record.endedAt - 1, changeset.name, id);
  return isObject(last) ? readChangeset(last) : { writes: [] };
}

/** A stage that serves nothing gives a false sense of having tried the change. */
export function idleStages(
  id: string,
  { stages }: ProposalRecord,
  { changed }: Scope,
  { environments }: Snapshot,
  actor: Actor,
): Warning[] {
  // To anyone else, this would tell what a change does to outputs that they cannot read.
  if (!viewerOf(actor).seesAll) return [];
  return stages.flatMap((stage, index) => {
    const [first] = platformsInEnvOf(exposedBy([stage], environments, changed));
    const message = `stage ${index + 1} of ${id} serves nobody anything new; check its environments`;
    return first ? [] : [{ code: 'matches_nothing', message, id }];
  });
}
