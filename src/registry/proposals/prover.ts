import type { PickedReader } from '../../core/kinds/proposal.js';
import { MOST_REJECTIONS } from '../../core/limits.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import { presentStage, unanswerable } from '../../core/proposals/proof.js';
import type { Review } from '../../core/proposals/review.js';
import { begunStages, checksOf } from '../../core/proposals/stages.js';
import type { Viewer } from '../../core/visibility.js';
import { type Connection, unlessUnavailable } from '../../store/database.js';
import type { Warning } from '../../wire/commits.js';
import type { Readers } from '../readers/readers.js';
import type { Change } from '../readers/survey.js';
import { coverageNotices } from './coverage.js';
import { factsIn, type Gathered, gather, runsOf } from './gather.js';
import type { HoldClock } from './hold-clock.js';
import type { LiveProposals } from './live-proposals.js';
import { pickReaders } from './picks.js';

/** What proposals ask of the readers and the checks. */
export class Prover {
  /** By a rollout's stage, what was last gathered on it. */
  readonly #last = new WeakMap<Review['record'], Gathered>();

  constructor(
    private readonly live: LiveProposals,
    private readonly readers: Readers,
    private readonly clock: HoldClock,
  ) {}

  /** Nothing unless it is rolling. */
  async gather(review: Review): Promise<Gathered | undefined> {
    const change = this.#changeOf(review);
    if (!change) return undefined;
    const { store, storeId } = this.live.engine;
    const gathered = await gather(
      { store, storeId, readers: this.readers },
      review,
      change,
      this.clock.heldSeconds(review),
    );
    this.#last.set(review.record, gathered);
    return gathered;
  }

  /** The same, but only if the step that ends the present stage depends on it. */
  async gatherForStep(review: Review): Promise<Gathered | undefined> {
    const { record, staging } = review;
    const stage = presentStage(review);
    const hasChecks = checksOf(begunStages(record)).length > 0;
    if (!stage || !(stage.proof || hasChecks || staging.holdAt(record.stage - 1))) return undefined;
    await this.clock.count(review.id);
    return this.gather(review);
  }

  /** Whether no refusal has come since, and the checks still pass that did. Neither can change until the transaction has ended. */
  async stillHolds(
    { id, record }: Review,
    gathered: Gathered,
    transaction: Connection,
  ): Promise<boolean> {
    const { store } = this.live.engine;
    const rejections = await store.rejections.count(id, record.startedAt as number, transaction);
    const checks = factsIn(await runsOf(store, id, record, transaction), record);
    return (
      Math.min(rejections, MOST_REJECTIONS) === gathered.rejectionCount &&
      [...gathered.checks].every(
        ([name, { result }]) => result !== 'pass' || checks.get(name)?.result === 'pass',
      )
    );
  }

  /** The policies, or with none the stage itself, for which an approval was last seen to be the missing proof. */
  standInsFor(review: Review): ReturnType<typeof unanswerable> {
    const gathered = this.#last.get(review.record);
    return gathered ? unanswerable(review, gathered) : [];
  }

  /**
   * @param index Of a stage, from 0.
   * @param candidate Needed for a proposal that is still open.
   */
  async pick(review: Review, index: number, candidate?: Snapshot): Promise<PickedReader[]> {
    const change = this.#changeOf(review, candidate);
    return change ? pickReaders(this.readers, review, change, index) : [];
  }

  /** Where its stages would try less than they seem to. */
  async coverageNotices(review: Review, candidate: Snapshot, viewer: Viewer): Promise<Warning[]> {
    const change = this.#changeOf(review, candidate);
    if (!change || review.record.stages.length === 0) return [];
    await this.readers.refresh().catch(unlessUnavailable);
    return coverageNotices(this.readers, review, change, viewer);
  }

  #changeOf({ id, snapshot, scope }: Review, planned?: Snapshot): Change | undefined {
    const candidate = planned ?? this.live.candidatesOf(snapshot).find(id)?.candidatePlan.candidate;
    return candidate && scope && { store: snapshot, candidate, changed: scope.changed };
  }
}
