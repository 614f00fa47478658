import { invalidRequest, StemmaError } from '../../core/errors.js';
import {
  type Changeset,
  changeset,
  type ProposalRecord,
  proposalAfter,
} from '../../core/kinds/proposal.js';
import { type Actor, viewerOf } from '../../core/model/actor.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import type { Write } from '../../core/model/writes.js';
import { planPart } from '../../core/planning/plan.js';
import { NO_WRITES, writing } from '../../core/planning/prepare.js';
import { changesOf } from '../../core/proposals/changes.js';
import { conflict, noProposal, Review } from '../../core/proposals/review.js';
import { idsOn, scopeOf } from '../../core/proposals/scope.js';
import {
  type ProposalTerms,
  requireReopenable,
  type Seen,
  step,
} from '../../core/proposals/step.js';
import type { Located, ReadTarget } from '../../core/read.js';
import { commitResult } from '../../core/results.js';
import { ALL_SEEING } from '../../core/visibility.js';
import type { CheckedPlan } from '../../core/warnings/find-warnings.js';
import { codesIn, refuseCodes } from '../../core/warnings/refuse.js';
import { unlessUnavailable } from '../../store/database.js';
import { runInSlices } from '../../support/task.js';
import type { CommitResult, RequestedChange } from '../../wire/commits.js';
import type {
  Proposal,
  ProposalDetails,
  ProposalProgress,
  ProposalResult,
  ProposalsQuery,
} from '../../wire/proposals.js';
import {
  type CheckOptions,
  isVerdict,
  planAgain,
  planChecked,
  withWholeChange,
} from '../commits/check-writes.js';
import type { Committer, Engine } from '../commits/engine.js';
import type { CheckedCommit, CommitOptions } from '../commits/hooks.js';
import type { Intended, Intent } from '../commits/intents.js';
import { locate } from '../history/read-past.js';
import { runWithinMemory } from '../memory-guard.js';
import type { Readers } from '../readers/readers.js';
import { Brakes, roundOf } from './brakes.js';
import { policiesOverCommit } from './check-policies.js';
import { effectsOf } from './commit-effects.js';
import {
  type Describing,
  detailsOfProposal,
  progressOf,
  remarksOnStages,
  resultShownTo,
  summaryOf,
} from './describe-proposal.js';
import { HoldClock } from './hold-clock.js';
import { listProposals } from './list-proposals.js';
import { describeFailure, type LiveProposals, type PlannedReview } from './live-proposals.js';
import { prepareProposal } from './prepare-proposal.js';
import { commentsOf, type Dates, datesOf, pastChanges } from './proposal-history.js';
import { Prover } from './prover.js';
import { RolloutTimer } from './rollout-timer.js';

/** Who asks, and how their commits are made. */
export interface Requester {
  readonly actor: Actor;
  commit(intent: Intent, options: CommitOptions, stop?: Committer['stop']): Promise<CheckedCommit>;
}

export type SendOptions = ProposalTerms & CheckOptions & Pick<CommitOptions, 'dryRun' | 'offset'>;

/** What the routes and the library do with proposals. Each step is one commit. */
export class Proposals {
  readonly brakes: Brakes;
  readonly clock: HoldClock;
  readonly timer: RolloutTimer;
  readonly #describing: Describing;

  constructor(
    private readonly engine: Engine,
    readonly live: LiveProposals,
    readers: Readers,
  ) {
    this.clock = new HoldClock(engine, live);
    const prover = new Prover(live, readers, this.clock);
    this.brakes = new Brakes(engine, live, prover);
    this.timer = new RolloutTimer(engine, live, this.brakes, this.clock, prover);
    this.#describing = { engine, clock: this.clock, prover };
  }

  /** By id or, with `limit` or `before`, newest first. */
  async list(actor: Actor, query: ProposalsQuery = {}): Promise<Proposal[]> {
    await this.clock.load();
    const listed = await listProposals(this.live, actor, query);
    return listed.map(({ review, dates }) => summaryOf(review, actor, this.#describing, dates));
  }

  /** @param requireWanted Runs when its dry run has its turn, and throws to drop it. */
  async get(
    id: string,
    actor: Actor,
    { offset, requireWanted }: { offset?: number; requireWanted?: () => void } = {},
  ): Promise<ProposalDetails> {
    const { engine, clock } = this;
    await clock.load();
    const review = await this.live.requireMayConcern(engine.snapshot, id, actor);
    if (!review.isLive || review.record.reason !== undefined)
      return this.#detailsOf({ review }, actor, { offset });
    return engine.line.trial(async () => {
      requireWanted?.();
      const found = await this.#dryRun(id, actor);
      const planned = found.planned && (await this.#asLanding(id, found.planned, actor));
      return this.#detailsOf({ ...found, planned }, actor, { offset });
    });
  }

  /** Unlike `get`, this plans nothing. For an open proposal it goes by what that changed when it was last planned. */
  async progress(id: string, actor: Actor): Promise<ProposalProgress> {
    await this.clock.load();
    const review = await this.live.requireMayConcern(this.engine.snapshot, id, actor);
    if (!review.isShownTo(actor)) throw noProposal(id);
    return progressOf(review, actor, this.#describing, await this.#datesOf(review, actor));
  }

  async #dryRun(id: string, actor: Actor): Promise<PlannedReview<CheckedPlan>> {
    const { snapshot, store } = this.engine;
    // The rights that count are its authors', and `live` checks those.
    const plan = (writes: readonly Write[]) =>
      planChecked({ snapshot, store }, writing(writes), ALL_SEEING);
    const found = await this.live.planned(snapshot, id, actor, plan);
    const { review } = found;
    if (review.record.state !== 'rolling') return found;
    return plan((changeset.find(snapshot, id) as Changeset).writes).then(
      (planned) => ({ review, planned }),
      (error: unknown) => ({ review, failure: describeFailure(error, review.record) }),
    );
  }

  /** Adds to the plan of a proposal's changes all that they do, and which rollouts their landing would abort. */
  async #asLanding(
    id: string,
    planned: CheckedPlan,
    actor: Actor,
    failOn?: CheckOptions['failOn'],
  ): Promise<CheckedPlan> {
    const policies = await runWithinMemory(policiesOverCommit(planned, actor));
    const { warnings } = await effectsOf(
      this.live,
      planned,
      policies,
      actor,
      (other) => other.id !== id && other.record.state === 'rolling',
    );
    const aborts = warnings
      .filter(({ code }) => code === 'aborts_proposal')
      .map((each) => ({
        ...each,
        message: each.message.replace(/^this aborts/, `landing ${id} would abort`),
      }));
    return withWholeChange(
      { ...planned, warnings: [...aborts, ...planned.warnings] },
      viewerOf(actor),
      failOn,
    );
  }

  async #detailsOf(
    found: PlannedReview<CheckedPlan>,
    actor: Actor,
    { offset, dryRun }: Pick<CommitOptions, 'offset' | 'dryRun'>,
  ): Promise<ProposalDetails> {
    const dates = await this.#datesOf(found.review, actor, dryRun);
    return detailsOfProposal(found, this.#describing, { actor, dates, offset, isDryRun: dryRun });
  }

  /** A step that has been stored must not fail for want of these. */
  async #datesOf(review: Review, actor: Actor, dryRun = false): Promise<Dates | undefined> {
    const { store } = this.engine;
    const revision = review.snapshot.revision - Number(dryRun);
    const reading = async () =>
      datesOf(
        store,
        [review],
        await store.proposals.openings(revision, [review.id]),
        viewerOf(actor),
      );
    return (await reading().catch(unlessUnavailable))?.get(review.id);
  }

  /** Any target: in the past, as its reader is served it, or in the candidate that it names. */
  async locate(target: ReadTarget, actor: Actor): Promise<Located> {
    const { candidates } = this.live;
    const { at, proposal: id } = target;
    if (id === undefined)
      return at === undefined ? candidates.locate(target) : locate(this.engine, target);
    if (at !== undefined)
      throw invalidRequest(
        'a candidate cannot be read at an earlier revision; give "at" or "proposal", not both',
      );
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
    terms: SendOptions,
    { actor, commit }: Requester,
    reopened?: Review,
  ): Promise<{ isNew: boolean; result: ProposalDetails | CommitResult }> {
    const { dryRun, offset, failOn } = terms;
    const { store } = this.engine;
    let trial!: CheckedPlan;
    const planned = await commit(
      async (snapshot) => {
        const current = reopened && (await this.live.find(snapshot, id));
        if (current?.record.digest !== reopened?.record.digest)
          throw conflict(`${id} has just been sent again; look at it again`);
        const asked = await changes(snapshot);
        const sent = await prepareProposal(
          this.live,
          { snapshot, store },
          id,
          asked,
          terms,
          actor,
          current,
        );
        trial = await this.#asLanding(id, sent.trial, actor, failOn);
        const record = proposalAfter({ after: snapshot, writes: sent.prepared.writes }, id);
        if (record && failOn !== undefined) {
          const review = new Review(
            id,
            record,
            await runInSlices(scopeOf(trial, record.authors)),
            snapshot,
          );
          refuseCodes(
            codesIn(failOn),
            await remarksOnStages(review, trial, this.#describing.prover, viewerOf(actor)),
          );
        }
        return sent.prepared;
      },
      { dryRun },
    );
    const result = await runInSlices(commitResult(planned, { dryRun }, viewerOf(actor)));
    if (trial.writes.length === 0) return { isNew: false, result };

    const record = proposalAfter(planned, id) as ProposalRecord;
    const scope = await runInSlices(scopeOf(trial, record.authors));
    const review = new Review(id, record, scope, planned.after);
    const isUnstored = dryRun && planned.writes.length > 0;
    const details = await this.#detailsOf({ review, planned: trial }, actor, {
      offset,
      dryRun: isUnstored,
    });
    return {
      isNew: !changeset.find(planned.before, id),
      result: { ...details, revision: result.revision },
    };
  }

  /** @param intentOf Checks the requester's right to the changes, as when they are first sent. */
  async reopen(
    id: string,
    intentOf: (changes: readonly RequestedChange[]) => Promise<Intent>,
    options: CommitOptions,
    by: Requester,
  ): Promise<ProposalDetails | CommitResult> {
    const { snapshot, store } = await this.engine.caughtUp();
    const review = await this.live.requireMayConcern(snapshot, id, by.actor);
    if (!review.isShownTo(by.actor)) throw noProposal(id);
    requireReopenable(review);
    if (!review.mayAmend(by.actor))
      throw new StemmaError(
        'forbidden',
        `reopening ${id} needs the right to write all that it writes`,
      );
    const { writes, origin, baseRevision } = await pastChanges(store, id, snapshot.revision + 1);
    const { stages, abortAfter } = review.record;
    const message = options.message ?? review.record.message;
    const terms = { ...options, message, stages, abortAfter, origin, baseRevision, merge: true };
    const intent = await intentOf(changesOf(writes, ALL_SEEING));
    const sent = await this.send(id, intent, terms, by, review).catch((error: unknown) => {
      if (!(error instanceof StemmaError && error.code === 'revision_conflict')) throw error;
      const message = `${error.message}; amend ${id}, with the value that you want now`;
      throw new StemmaError(error.code, message, error.details);
    });
    return sent.result;
  }

  async comment(
    id: string,
    text: string,
    { dryRun, message }: CommitOptions,
    { actor, commit }: Requester,
  ): Promise<ProposalResult> {
    let review!: Review;
    const planned = await commit(
      async (snapshot) => {
        review = await this.live.requireMayConcern(snapshot, id, actor);
        if (!review.isShownTo(actor)) review = await this.live.withCurrentScope(review);
        if (!review.isShownTo(actor)) throw noProposal(id);
        const commentCount = (await commentsOf(this.engine.store, review)).length;
        return step(
          review,
          { type: 'comment', text },
          { ...this.live.factsAt(snapshot, actor), commentCount },
        );
      },
      { dryRun, message },
    );
    return this.#resultOf(review, planned, actor, { dryRun });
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

  advance(id: string, seen: Seen, options: CommitOptions, by: Requester): Promise<ProposalResult> {
    const event = { type: 'advance', ...seen, override: options.override } as const;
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
    let review!: Review;
    const intent: Intent = async (snapshot) => {
      const found = await live.requireMayConcern(snapshot, id, actor);
      // Whether anyone else may abort it depends on what it changes now.
      review = await (found.mayAmend(actor)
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
    return this.#resultOf(review, planned, actor, { dryRun });
  }

  async #step(
    id: string,
    { message, dryRun, strict, failOn, override, offset }: CommitOptions,
    { actor, commit }: Requester,
    decide: (found: PlannedReview) => Intended | Promise<Intended>,
  ): Promise<ProposalResult> {
    let review!: Review;
    const planned = await commit(
      async (snapshot) => {
        const plan = (writes: readonly Write[]) => planAgain(snapshot, writes);
        const found = await this.live.planned(snapshot, id, actor, plan);
        ({ review } = found);
        return decide(found);
      },
      { message, dryRun, strict, failOn, override },
    );
    return this.#resultOf(review, planned, actor, { dryRun, offset });
  }

  /** @param before The proposal as the step found it. */
  async #resultOf(
    before: Review,
    planned: CheckedCommit,
    actor: Actor,
    options: Pick<CommitOptions, 'dryRun' | 'offset'>,
  ): Promise<ProposalResult> {
    const { id } = before;
    const record = proposalAfter(planned, id) ?? before.record;
    const after = new Review(id, record, record.endedAt ? undefined : before.scope, planned.after);
    const dates = await this.#datesOf(options.dryRun ? before : after, actor);
    return {
      ...summaryOf(after, actor, this.#describing, dates),
      ...(await resultShownTo(planned, options, viewerOf(actor))),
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
