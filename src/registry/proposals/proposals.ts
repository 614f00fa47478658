import { invalidRequest } from '../../core/errors.js';
import {
  type Changeset,
  changeset,
  type ProposalRecord,
  proposal,
} from '../../core/kinds/proposal.js';
import { type Actor, viewerOf } from '../../core/model/actor.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import type { Write } from '../../core/model/writes.js';
import { planPart } from '../../core/planning/plan.js';
import { NO_WRITES, writing } from '../../core/planning/prepare.js';
import { conflict, noProposal, Review } from '../../core/proposals/review.js';
import { idsOn, type Scope, scopeOf } from '../../core/proposals/scope.js';
import { type ProposalTerms, step } from '../../core/proposals/step.js';
import type { Located, ReadTarget } from '../../core/read.js';
import { commitResult } from '../../core/results.js';
import { sees } from '../../core/visibility.js';
import type { CheckedPlan } from '../../core/warnings/find-warnings.js';
import { isPauseDue, nextSlice, runInSlices } from '../../support/task.js';
import type { CommitResult } from '../../wire/commits.js';
import type { ProposalState } from '../../wire/names.js';
import type { Proposal, ProposalDetails, ProposalResult } from '../../wire/proposals.js';
import { type CheckOptions, isVerdict, planAgain, planChecked } from '../commits/check-writes.js';
import type { Committer, Engine } from '../commits/engine.js';
import type { CheckedCommit, CommitOptions } from '../commits/hooks.js';
import type { Intended, Intent } from '../commits/intents.js';
import { locate } from '../history/read-past.js';
import { runWithinMemory } from '../memory-guard.js';
import { Brakes, roundOf } from './brakes.js';
import { detailsOfProposal, idleStages, summaryOf } from './describe-proposal.js';
import { HoldClock } from './hold-clock.js';
import { describeFailure, type LiveProposals, type PlannedReview } from './live-proposals.js';
import { prepareProposal } from './prepare-proposal.js';
import { RolloutTimer } from './rollout-timer.js';

/** Who asks, and how their commits are made. */
export interface Requester {
  readonly actor: Actor;
  commit(intent: Intent, options: CommitOptions, stop?: Committer['stop']): Promise<CheckedCommit>;
}

/** What the routes and the library do with proposals. Each step is one commit. */
export class Proposals {
  readonly brakes: Brakes;
  readonly clock: HoldClock;
  readonly timer: RolloutTimer;

  constructor(
    private readonly engine: Engine,
    readonly live: LiveProposals,
  ) {
    this.brakes = new Brakes(engine, live);
    this.clock = new HoldClock(engine, live);
    this.timer = new RolloutTimer(engine, live, this.brakes, this.clock);
  }

  async list(actor: Actor, state?: ProposalState): Promise<Proposal[]> {
    await this.clock.load();
    const { snapshot } = this.engine;
    const list: Proposal[] = [];
    for (const [id, record] of proposal.list(snapshot)) {
      if (state !== undefined && state !== record.state) continue;
      const review = await this.live.find(snapshot, id);
      if (review?.isShownTo(actor)) list.push(summaryOf(review, actor, this.clock));
      if (review?.isPending || isPauseDue()) await nextSlice();
    }
    return list;
  }

  /** @param requireWanted Runs when its dry run has its turn, and throws to drop it. */
  async get(id: string, actor: Actor, requireWanted?: () => void): Promise<ProposalDetails> {
    const { engine, clock } = this;
    await clock.load();
    const review = await this.live.requireMayConcern(engine.snapshot, id, actor);
    if (!review.isLive || review.record.reason !== undefined)
      return detailsOfProposal(engine.store, clock, { review }, actor);
    return engine.line.trial(async () => {
      requireWanted?.();
      return detailsOfProposal(engine.store, clock, await this.#dryRun(id, actor), actor);
    });
  }

  async #dryRun(id: string, actor: Actor): Promise<PlannedReview<CheckedPlan>> {
    const { snapshot, store } = this.engine;
    const plan = (writes: readonly Write[]) => planChecked({ snapshot, store }, writing(writes));
    const found = await this.live.planned(snapshot, id, actor, plan);
    const { review } = found;
    if (review.record.state !== 'rolling') return found;
    return plan((changeset.find(snapshot, id) as Changeset).writes).then(
      (planned) => ({ review, planned }),
      (error: unknown) => ({ review, failure: describeFailure(error, review.record) }),
    );
  }

  /** Any target: in the past, as its reader is served it, or in the candidate that it names. */
  async locate(target: ReadTarget, actor: Actor): Promise<Located> {
    const { candidates } = this.live;
    const { at, proposal: id } = target;
    if (id === undefined)
      return at === undefined ? candidates.locate(target) : locate(this.engine, target);
    if (at !== undefined)
      throw invalidRequest('a candidate has no past; give "at" or "proposal", not both');
    const known = await this.live.requireMayConcern(candidates.snapshot, id, actor);
    // Only its dry run can tell whether it has come to concern this actor.
    if (!known.isShownTo(actor)) await this.get(id, actor);
    const candidatePlan = candidates.find(id)?.candidatePlan;
    const isAffected = candidatePlan?.footprint.affected.has(target.platform);
    const candidate = known.isPending
      ? await candidateToRead(known, target)
      : candidatePlan && (isAffected ? candidatePlan.candidate : candidates.snapshot);
    if (!candidate)
      throw conflict(`${id} has no candidate, as it ${known.isLive ? 'is stale' : 'has ended'}`);
    return candidates.locateIn({ id, candidate }, target);
  }

  /** With no change that alters anything, nothing opens, and the result is that of an empty commit. */
  async send(
    id: string,
    changes: Intent,
    terms: ProposalTerms & CheckOptions,
    options: Pick<CommitOptions, 'dryRun'>,
    { actor, commit }: Requester,
  ): Promise<{ isNew: boolean; result: ProposalDetails | CommitResult }> {
    let trial!: CheckedPlan;
    const { store } = this.engine;
    const planned = await commit(async (snapshot) => {
      const asked = await changes(snapshot);
      const sent = await prepareProposal(this.live, { snapshot, store }, id, asked, terms, actor);
      ({ trial } = sent);
      return sent.prepared;
    }, options);
    const result = await runInSlices(commitResult(planned, options.dryRun, viewerOf(actor)));
    if (trial.writes.length === 0) return { isNew: false, result };

    const record = proposal.find(planned.after, id) as ProposalRecord;
    const scope = await runInSlices(scopeOf(trial, record.authors));
    const review = new Review(id, record, scope, planned.after);
    const details = await detailsOfProposal(store, this.clock, { review, planned: trial }, actor);
    const warnings = [
      ...(details.warnings ?? []),
      ...idleStages(id, record, scope, planned.after, actor),
    ];
    return {
      isNew: !changeset.find(planned.before, id),
      result: { ...details, revision: result.revision, ...(warnings.length > 0 && { warnings }) },
    };
  }

  approve(
    id: string,
    digest: string,
    options: CommitOptions,
    by: Requester,
  ): Promise<ProposalResult> {
    return this.#step(id, options, by, ({ review, failure }) => {
      const facts = { ...this.live.factsAt(review.snapshot, by.actor), failure };
      return step(review, { type: 'approve', digest }, facts);
    });
  }

  advance(
    id: string,
    stage: number,
    options: CommitOptions,
    by: Requester,
  ): Promise<ProposalResult> {
    const event = { type: 'advance', stage, override: options.override } as const;
    return this.#step(id, options, by, (found) => this.brakes.advance(found, event, by.actor));
  }

  /** It passes all that is waiting. For a rollout it plans nothing. */
  async abort(
    id: string,
    { message, dryRun, strict, override }: CommitOptions,
    { actor, commit }: Requester,
  ): Promise<ProposalResult> {
    const { live } = this;
    const known = await live.find(this.engine.snapshot, id);
    const isSure = !dryRun && known?.isLive && known.isShownTo(actor) && known.maySteer(actor);
    let isFirstTry = true;
    const intent: Intent = async (snapshot) => {
      const found = await live.requireMayConcern(snapshot, id, actor);
      // Whether anyone else may abort it depends on what it changes now.
      const review = await (found.mayAmend(actor)
        ? live.withKnownScope(found)
        : live.withCurrentScope(found));
      if (!review.isShownTo(actor)) throw noProposal(id);
      // Tried again after an outage, it must not end what has been sent since.
      if (!isFirstTry && known && roundOf(review.record) !== roundOf(known.record))
        return NO_WRITES;
      return step(review, { type: 'abort', reason: message }, live.factsAt(snapshot, actor));
    };
    const stop = () =>
      commit(intent, { dryRun, strict, override }, isSure ? 'sure' : 'maybe').finally(() => {
        isFirstTry = false;
      });
    const planned = await (isSure ? this.brakes.abort(known, stop) : stop());
    return this.#resultOf(id, planned, undefined, actor, dryRun);
  }

  async #step(
    id: string,
    { message, dryRun, strict, override }: CommitOptions,
    { actor, commit }: Requester,
    decide: (found: PlannedReview) => Intended | Promise<Intended>,
  ): Promise<ProposalResult> {
    let scope: Scope | undefined;
    const planned = await commit(
      async (snapshot) => {
        const plan = (writes: readonly Write[]) => planAgain(snapshot, writes);
        const found = await this.live.planned(snapshot, id, actor, plan);
        ({ scope } = found.review);
        return decide(found);
      },
      { message, dryRun, strict, override },
    );
    return this.#resultOf(id, planned, scope, actor, dryRun);
  }

  async #resultOf(
    id: string,
    planned: CheckedCommit,
    scope: Scope | undefined,
    actor: Actor,
    dryRun: boolean | undefined,
  ): Promise<ProposalResult> {
    const record = proposal.find(planned.after, id) as ProposalRecord;
    const after = new Review(id, record, record.endedAt ? undefined : scope, planned.after);
    // An approver need not be able to read all that lands.
    const viewer = viewerOf(actor);
    const warnings = planned.warnings.filter(
      (each) => each.code === 'aborts_proposal' || sees(viewer, each.id ?? ''),
    );
    const result = await runInSlices(commitResult({ ...planned, warnings }, dryRun, viewer));
    const moved = result.moved?.filter(({ reference }) => sees(viewer, reference));
    return {
      ...summaryOf(after, actor, this.clock),
      ...result,
      moved,
      needs: after.needs,
    };
  }
}

/** Of an open proposal, as far as one read needs it. Nothing if its changes no longer fit the store. */
async function candidateToRead(
  { id, snapshot }: Review,
  { platform, environment }: ReadTarget,
): Promise<Snapshot | undefined> {
  const { writes } = changeset.find(snapshot, id) as Changeset;
  try {
    const part = { ids: idsOn(snapshot, platform), environments: new Set([environment]) };
    return (await runWithinMemory(planPart(snapshot, writes, part))).after;
  } catch (error) {
    if (!isVerdict(error)) throw error;
    return undefined;
  }
}
