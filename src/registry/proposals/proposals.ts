import { StemmaError } from '../../core/errors.js';
import {
  type Changeset,
  changeset,
  type ProposalRecord,
  proposal,
} from '../../core/kinds/proposal.js';
import { type Actor, viewerOf } from '../../core/model/actor.js';
import type { Staged } from '../../core/planning/stage.js';
import type { Located, ReadTarget } from '../../core/read.js';
import { commitResult } from '../../core/results.js';
import { sees } from '../../core/visibility.js';
import type { CheckedPlan } from '../../core/warnings/review.js';
import { isPauseDue, nextSlice, runInSlices } from '../../support/task.js';
import type { CommitResult } from '../../wire/commits.js';
import type { ProposalState } from '../../wire/names.js';
import type { Proposal, ProposalDetails, ProposalResult } from '../../wire/proposals.js';
import type { Admitted, CommitOptions } from '../admission.js';
import type { Engine } from '../engine.js';
import { runHeavy } from '../heavy.js';
import type { Intent } from '../intents.js';
import { locate } from '../past.js';
import { outlineOf } from './candidates.js';
import { conflict, Review } from './review.js';
import { type Sending, stageSending } from './sending.js';
import { stageAbort, stageAdvance, stageApproval } from './steps.js';
import { detailsOfProposal, idleStages, summaryOf } from './views.js';

/** Who asks, and how their commits are made. */
export interface Requester {
  readonly actor: Actor;
  commit(intent: Intent, options: CommitOptions): Promise<Admitted>;
}

/** What the routes and the library do with proposals. Each step is one commit. */
export class Proposals {
  constructor(private readonly engine: Engine) {}

  async list(actor: Actor, state?: ProposalState): Promise<Proposal[]> {
    const { snapshot, candidates, storeId } = this.engine;
    const list: Proposal[] = [];
    for (const [id, record] of proposal.list(snapshot)) {
      if (state !== undefined && state !== record.state) continue;
      const review = await Review.find(candidates, id);
      if (review?.isShownTo(actor)) list.push(summaryOf(review, actor, storeId));
      if (isPauseDue()) await nextSlice();
    }
    return list;
  }

  async get(id: string, actor: Actor): Promise<ProposalDetails> {
    const { present } = this.engine;
    return detailsOfProposal(present, await Review.require(present.candidates, id, actor), actor);
  }

  /** Any target: in the past, as its reader is served it, or in the candidate that it names. */
  async locate(target: ReadTarget, actor: Actor): Promise<Located> {
    const { candidates, snapshot } = this.engine;
    const { at, proposal: id } = target;
    if (id === undefined)
      return at === undefined ? candidates.locate(target) : locate(this.engine, target);
    if (at !== undefined)
      throw new StemmaError(
        'invalid_request',
        'a candidate has no past; give "at" or "proposal", not both',
      );
    const { isLive } = await Review.require(candidates, id, actor);
    const outline = await candidates.outline(id, true);
    if (!outline?.candidate)
      throw conflict(`${id} has no candidate, as it ${isLive ? 'is stale' : 'has ended'}`);
    const candidate = outline.footprint.stirred.has(target.platform) ? outline.candidate : snapshot;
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
    const planned = await commit(async (snapshot) => {
      const sent = await stageSending(
        this.engine.present,
        id,
        await changes(snapshot),
        sending,
        actor,
      );
      ({ trial } = sent);
      return sent.staged;
    }, options);
    const result = await runInSlices(commitResult(planned, options.dryRun, viewerOf(actor)));
    if (trial.writes.length === 0) return { isNew: false, result };

    const record = proposal.find(planned.after, id) as ProposalRecord;
    const outline = await runHeavy(
      outlineOf(trial, changeset.find(planned.after, id) as Changeset, record.authors),
    );
    const details = await detailsOfProposal(
      this.engine.present,
      new Review(id, record, outline, planned.after),
      actor,
      trial,
    );
    const warnings = [
      ...(details.warnings ?? []),
      ...idleStages(id, record, outline, planned.after, actor),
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
    return this.#step(id, options, by, (review) => stageApproval(review, digest, by.actor));
  }

  advance(
    id: string,
    stage: number,
    options: CommitOptions,
    by: Requester,
  ): Promise<ProposalResult> {
    const { override } = options;
    return this.#step(id, options, by, (review) =>
      stageAdvance(this.engine.present, review, { stage, override }, by.actor),
    );
  }

  abort(
    id: string,
    { message, ...options }: CommitOptions,
    by: Requester,
  ): Promise<ProposalResult> {
    return this.#step(id, options, by, (review) => stageAbort(review, message, by.actor));
  }

  async #step(
    id: string,
    { message, dryRun, strict, override }: CommitOptions,
    { actor, commit }: Requester,
    decide: (review: Review) => Staged | Promise<Staged>,
  ): Promise<ProposalResult> {
    let before!: Review;
    const planned = await commit(
      async () => {
        before = await Review.require(this.engine.candidates, id, actor);
        return decide(before);
      },
      { message, dryRun, strict, override },
    );
    const record = proposal.find(planned.after, id) as ProposalRecord;
    const after = new Review(
      id,
      record,
      record.endedAt ? undefined : before.outline,
      planned.after,
    );
    // An approver need not be able to read all that lands.
    const viewer = viewerOf(actor);
    const warnings = planned.warnings.filter(
      (each) => each.code === 'aborts_proposal' || sees(viewer, each.id ?? ''),
    );
    const result = await runInSlices(commitResult({ ...planned, warnings }, dryRun, viewer));
    const moved = result.moved?.filter(({ reference }) => sees(viewer, reference));
    return {
      ...summaryOf(after, actor, this.engine.storeId),
      ...result,
      moved,
      needs: after.needs,
    };
  }
}
