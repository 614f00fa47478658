import { StemmaError } from '../../core/errors.js';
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
import { NO_WRITES } from '../../core/planning/prepare.js';
import { idsOn, type Scope, scopeOf } from '../../core/proposals/scope.js';
import type { Located, ReadTarget } from '../../core/read.js';
import { commitResult } from '../../core/results.js';
import { sees } from '../../core/visibility.js';
import type { CheckedPlan } from '../../core/warnings/find-warnings.js';
import { isPauseDue, nextSlice, runInSlices } from '../../support/task.js';
import type { CommitResult } from '../../wire/commits.js';
import type { ProposalState } from '../../wire/names.js';
import type { Proposal, ProposalDetails, ProposalResult } from '../../wire/proposals.js';
import type { CheckedCommit, CommitOptions } from '../commits/check-commit.js';
import { isVerdict, planAgain, planChecked } from '../commits/check-writes.js';
import type { Engine, Sender } from '../commits/engine.js';
import type { Intended, Intent } from '../commits/intents.js';
import { locate } from '../history/read-past.js';
import { runWithinMemory } from '../memory-guard.js';
import { Brakes, roundOf } from './brakes.js';
import { HoldClock } from './hold-clock.js';
import { type Look, lookAt, requireChance } from './plan-open.js';
import { conflict, describeFailure, noProposal, type Present, Review } from './review.js';
import { RolloutTimer } from './rollout-timer.js';
import { prepareSending, type Sending } from './sending.js';
import { prepareAbort, prepareAdvance, prepareApproval } from './steps.js';
import { detailsOfProposal, idleStages, summaryOf } from './views.js';

/** Who asks, and how their commits are made. */
export interface Requester {
  readonly actor: Actor;
  commit(intent: Intent, options: CommitOptions, stop?: Sender['stop']): Promise<CheckedCommit>;
}

/** What the routes and the library do with proposals. Each step is one commit. */
export class Proposals {
  readonly brakes: Brakes;
  readonly clock: HoldClock;
  readonly timer: RolloutTimer;

  constructor(private readonly engine: Engine) {
    this.brakes = new Brakes(engine);
    this.clock = new HoldClock(engine);
    this.timer = new RolloutTimer(engine, this.brakes, this.clock);
  }

  async list(actor: Actor, state?: ProposalState): Promise<Proposal[]> {
    await this.clock.load();
    const { snapshot, candidates } = this.engine;
    const list: Proposal[] = [];
    for (const [id, record] of proposal.list(snapshot)) {
      if (state !== undefined && state !== record.state) continue;
      const review = await Review.find(candidates, id);
      if (review?.isShownTo(actor)) list.push(summaryOf(review, actor, this.clock));
      if (review?.isPending || isPauseDue()) await nextSlice();
    }
    return list;
  }

  /** @param guard Runs when its dry run has its turn, and throws to drop it. */
  async get(id: string, actor: Actor, guard?: () => void): Promise<ProposalDetails> {
    const { engine, clock } = this;
    await clock.load();
    const review = await requireChance(engine.candidates, id, actor);
    if (!review.isLive || review.record.reason !== undefined)
      return detailsOfProposal(engine.store, clock, { review }, actor);
    return engine.line.trial(async () => {
      guard?.();
      return detailsOfProposal(engine.store, clock, await this.#dryRun(id, actor), actor);
    });
  }

  async #dryRun(id: string, actor: Actor): Promise<Look<CheckedPlan>> {
    const { present } = this.engine;
    const plan = (writes: readonly Write[]) => planChecked(present, { wanted: writes, writes });
    const look = await lookAt(present.candidates, id, actor, plan);
    const { review } = look;
    if (review.record.state !== 'rolling') return look;
    return plan((changeset.find(present.snapshot, id) as Changeset).writes).then(
      (planned) => ({ review, planned }),
      (error: unknown) => ({ review, failure: describeFailure(error, review.record) }),
    );
  }

  /** Any target: in the past, as its reader is served it, or in the candidate that it names. */
  async locate(target: ReadTarget, actor: Actor): Promise<Located> {
    const { candidates } = this.engine;
    const { at, proposal: id } = target;
    if (id === undefined)
      return at === undefined ? candidates.locate(target) : locate(this.engine, target);
    if (at !== undefined)
      throw new StemmaError(
        'invalid_request',
        'a candidate has no past; give "at" or "proposal", not both',
      );
    const known = await requireChance(candidates, id, actor);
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
    sending: Sending,
    options: Pick<CommitOptions, 'dryRun'>,
    { actor, commit }: Requester,
  ): Promise<{ isNew: boolean; result: ProposalDetails | CommitResult }> {
    let trial!: CheckedPlan;
    const planned = await commit(async (snapshot, present) => {
      const sent = await prepareSending(
        present,
        id,
        await changes(snapshot, present),
        sending,
        actor,
      );
      ({ trial } = sent);
      return sent.prepared;
    }, options);
    const result = await runInSlices(commitResult(planned, options.dryRun, viewerOf(actor)));
    if (trial.writes.length === 0) return { isNew: false, result };

    const record = proposal.find(planned.after, id) as ProposalRecord;
    const scope = await runInSlices(scopeOf(trial, record.authors));
    const review = new Review(id, record, scope, planned.after);
    const { store } = this.engine;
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
    return this.#step(id, options, by, (look) => prepareApproval(look, digest, by.actor));
  }

  advance(
    id: string,
    stage: number,
    options: CommitOptions,
    by: Requester,
  ): Promise<ProposalResult> {
    const { override } = options;
    return this.#step(id, options, by, async (look, present) =>
      this.brakes.pass(
        look.review,
        await prepareAdvance(present, look, { stage, override }, by.actor),
      ),
    );
  }

  /** It passes all that is waiting. For a rollout it plans nothing. */
  async abort(
    id: string,
    { message, dryRun, strict, override }: CommitOptions,
    { actor, commit }: Requester,
  ): Promise<ProposalResult> {
    const known = await Review.find(this.engine.candidates, id);
    const isSure = !dryRun && known?.isLive && known.isShownTo(actor) && known.maySteer(actor);
    let isFirstTry = true;
    const intent: Intent = async (_, { candidates }) => {
      const found = await requireChance(candidates, id, actor);
      // Whether anyone else may abort it depends on what it changes now.
      const review = await (found.mayAmend(actor) ? found.fitToShelve() : found.upToDate());
      if (!review.isShownTo(actor)) throw noProposal(id);
      // Tried again after an outage, it must not end what has been sent since.
      if (!isFirstTry && known && roundOf(review.record) !== roundOf(known.record))
        return NO_WRITES;
      return prepareAbort(review, message, actor);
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
    decide: (look: Look, present: Present) => Intended | Promise<Intended>,
  ): Promise<ProposalResult> {
    let scope: Scope | undefined;
    const planned = await commit(
      async (snapshot, present) => {
        const plan = (writes: readonly Write[]) => planAgain(snapshot, writes);
        const look = await lookAt(present.candidates, id, actor, plan);
        ({ scope } = look.review);
        return decide(look, present);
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
