import { type ErrorCode, StemmaError, unlessRefused } from '../../core/errors.js';
import { type ProposalRecord, proposal } from '../../core/kinds/proposal.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import { NO_WRITES } from '../../core/planning/prepare.js';
import {
  deadlineOf,
  missingProof,
  NO_FINDINGS,
  obstaclesOf,
  presentStage,
  questionsAt,
} from '../../core/proposals/proof.js';
import { conflict, type Review } from '../../core/proposals/review.js';
import { step } from '../../core/proposals/step.js';
import { planAgain } from '../commits/check-writes.js';
import type { Engine } from '../commits/engine.js';
import type { Intent } from '../commits/intents.js';
import { Jobs } from '../jobs.js';
import { type Brakes, STEMMA } from './brakes.js';
import type { Rollout } from './candidates.js';
import type { Gathered } from './gather.js';
import type { HoldClock } from './hold-clock.js';
import type { LiveProposals } from './live-proposals.js';
import type { Prover } from './prover.js';

const NAME = 'rollout timer';
const TICK_MS = 1000;
const SHORTEST_TICK_MS = 10;
const LONGEST_REST_MS = 4000;
/** These mean that someone else has decided first, or that a step was due and is so no longer. */
const OVERTAKEN: readonly ErrorCode[] = [
  'rollout_conflict',
  'approval_required',
  'canary_required',
  'too_early',
  'unproven',
];

/** Readers that a restart has cut off get this long, beside the time that they must run a value, to prove it after all. */
const RECOVERY_SECONDS = 10;

/**
 * Takes the steps that nobody asks for: it applies the brakes, keeps a stage's picks, and starts and ends stages whose
 * time has come. It needs no lease. Every server tries, and the log lets one win.
 */
export class RolloutTimer {
  readonly #jobs = new Jobs((_, error) => this.#report(error));
  /** When the readers of each proposal may next be gone through, or its scheduled start tried again. */
  readonly #restsUntil = new WeakMap<ProposalRecord, number>();
  /** When a reader was last seen to have lost its server. */
  #orphansAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly engine: Engine,
    private readonly live: LiveProposals,
    private readonly brakes: Brakes,
    private readonly clock: HoldClock,
    private readonly prover: Prover,
  ) {
    const job = this.#jobs.repeat(NAME, async () => {
      const { rolling } = live.candidates;
      await Promise.all(rolling.map((each) => this.#tend(each).catch(this.#report)));
      for (const { id, record, startsIn } of this.#scheduled())
        if (startsIn <= 0) this.#inTurn(id, record, () => this.#start(id));
      return this.#nextTick();
    });
    const follow = () => {
      clock.follow();
      job.wake(this.#nextTick() ?? Number.POSITIVE_INFINITY);
    };
    engine.on('advance', follow).on('reset', follow);
    follow();
  }

  stop(): Promise<void> {
    return this.#jobs.stop();
  }

  #nextTick(): number | undefined {
    const delays = [
      ...this.live.candidates.rolling.map(({ id }) => this.clock.dueIn(id) ?? TICK_MS),
      ...this.#scheduled().map(({ startsIn }) => (startsIn > 0 ? startsIn : TICK_MS)),
    ];
    if (delays.length === 0) return undefined;
    return Math.max(SHORTEST_TICK_MS, Math.min(TICK_MS, ...delays));
  }

  /** The open proposals that start by themselves. In a store that has gone back, one may have been aborted since, and so waits for a person. */
  #scheduled(): { id: string; record: ProposalRecord; startsIn: number }[] {
    return [...proposal.list(this.engine.snapshot)].flatMap(([id, record]) => {
      const { state, reason, store, stages } = record;
      const notBefore =
        state === 'open' &&
        reason === undefined &&
        store === this.engine.storeId &&
        stages[0]?.notBefore;
      return notBefore ? { id, record, startsIn: Date.parse(notBefore) - Date.now() } : [];
    });
  }

  /** The work may wait long for its turn, and time must go on being counted meanwhile. With a large fleet, it takes a tenth of the time at most. */
  #inTurn(id: string, record: ProposalRecord, work: () => Promise<unknown>): void {
    const startedAt = performance.now();
    if (startedAt < (this.#restsUntil.get(record) ?? 0)) return;
    const rest = () => {
      const now = performance.now();
      const restMs = Math.min(LONGEST_REST_MS, 9 * (now - startedAt));
      if (restMs > TICK_MS) this.#restsUntil.set(record, now + restMs);
    };
    this.#jobs.once(NAME, id, () => work().finally(rest));
  }

  async #tend(rollout: Rollout): Promise<void> {
    await this.clock.count(rollout.id);
    await this.brakes.apply(rollout);
    if (this.clock.isListening(rollout))
      this.#inTurn(rollout.id, rollout.record, () => this.#moveOn(rollout));
  }

  async #moveOn(rollout: Rollout): Promise<void> {
    const { id, record } = rollout;
    const review = await this.#find(this.engine.snapshot, rollout);
    const { count, proof, holdSeconds = 0 } = presentStage(rollout) ?? {};
    if (!review) return;
    if (count && (await this.#keepPicks(review))) return;
    if (!this.clock.isOver(rollout) && !(proof && this.clock.heldSeconds(rollout) >= holdSeconds))
      return;

    const findings = await this.prover.gatherForStep(review);
    if (findings && proof && !this.clock.wasProven(rollout)) {
      const missing = missingProof(review, findings);
      if (missing.length === 0) await this.clock.noteProven(rollout);
      else if (this.#isTooLate(review, findings)) {
        const reason = `stage ${record.stage} was not proven in time: it still waited for ${missing.join('; and for ')}`;
        return this.brakes.stop(id, reason, (now) => now.since === record.since);
      }
    }
    if (
      this.clock.isOver(rollout) &&
      obstaclesOf(review, findings ?? NO_FINDINGS, new Date().toISOString()).length === 0
    )
      await this.#endStage(rollout);
  }

  #isTooLate(review: Review, { heldSeconds, hasOrphans }: Gathered): boolean {
    if (hasOrphans) this.#orphansAt = performance.now();
    const calmSeconds = Math.min(
      this.clock.listeningSeconds,
      (performance.now() - this.#orphansAt) / 1000,
    );
    const steadySeconds = Math.max(
      ...questionsAt(review, review.record.stage - 1).map((each) => each.steadySeconds),
    );
    return (
      heldSeconds >= (deadlineOf(review) ?? Infinity) &&
      calmSeconds >= steadySeconds + RECOVERY_SECONDS
    );
  }

  /** Gives whether they have changed. */
  async #keepPicks(seen: Review): Promise<boolean> {
    const { stage, picks: old } = seen.record;
    const picks = await this.prover.pick(seen, stage - 1);
    if (picks.every((each) => old?.includes(each))) return false;
    await this.#commit(async (snapshot) => {
      const review = await this.live.find(snapshot, seen.id);
      const isSame = review?.record === seen.record;
      return isSame
        ? step(review, { type: 'pick', picks }, this.live.factsAt(snapshot, STEMMA))
        : NO_WRITES;
    });
    return true;
  }

  async #endStage(rollout: Rollout): Promise<void> {
    await this.#commit(
      async (snapshot) => {
        // Another server may have taken the step meanwhile.
        const review = await this.#find(snapshot, rollout);
        if (!review) return NO_WRITES;
        return this.brakes.advance(
          { review },
          { type: 'advance', stage: review.record.stage },
          STEMMA,
        );
      },
      () => this.clock.isOver(rollout),
    );
  }

  async #start(id: string): Promise<void> {
    const event = { type: 'advance', stage: 0 } as const;
    const { snapshot } = this.engine;
    const known = await this.live.find(snapshot, id);
    // By what it was last known to change, so that one that waits is not planned every second.
    if (!known || !unlessRefused(() => step(known, event, this.live.factsAt(snapshot, STEMMA))))
      return;
    await this.#commit(async (current) => {
      const found = await this.live.planned(current, id, STEMMA, (writes) =>
        planAgain(current, writes),
      );
      const isSame = found.review.record.digest === known.record.digest && found.review.isPending;
      return isSame ? this.brakes.advance(found, event, STEMMA) : NO_WRITES;
    });
  }

  #commit(intent: Intent, isWanted = () => true): Promise<unknown> {
    const requireWanted = () => {
      if (this.#jobs.signal.aborted || !isWanted()) throw conflict('the step is no longer due');
    };
    return this.engine.commit(intent, {}, { actor: STEMMA, requireWanted });
  }

  /** Nothing once it has left that stage. */
  async #find(snapshot: Snapshot, { id, record }: Rollout): Promise<Review | undefined> {
    const review = await this.live.find(snapshot, id);
    return review?.record.state === 'rolling' && review.record.since === record.since
      ? review
      : undefined;
  }

  readonly #report = (error: unknown): void => {
    if (!(error instanceof StemmaError && OVERTAKEN.includes(error.code)))
      this.engine.report(NAME, error);
  };
}
