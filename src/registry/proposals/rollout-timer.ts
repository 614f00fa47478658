import { StemmaError } from '../../core/errors.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import { NO_WRITES } from '../../core/planning/prepare.js';
import { conflict, type Review } from '../../core/proposals/review.js';
import type { Engine } from '../commits/engine.js';
import { Jobs } from '../jobs.js';
import { type Brakes, STEMMA } from './brakes.js';
import type { Rollout } from './candidates.js';
import type { HoldClock } from './hold-clock.js';
import type { LiveProposals } from './live-proposals.js';

const NAME = 'rollout timer';
const TICK_MS = 1000;
const SHORTEST_TICK_MS = 10;

/**
 * Takes the steps that nobody asks for: it applies the brakes, and ends stages that have been held.
 * It needs no lease. Every server tries, and the log lets one win.
 */
export class RolloutTimer {
  readonly #jobs = new Jobs((_, error) => this.#report(error));

  constructor(
    private readonly engine: Engine,
    private readonly live: LiveProposals,
    private readonly brakes: Brakes,
    private readonly clock: HoldClock,
  ) {
    const job = this.#jobs.repeat(NAME, async () => {
      const { rolling } = live.candidates;
      await Promise.all(rolling.map((each) => this.#tend(each).catch(this.#report)));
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
    const delays = this.live.candidates.rolling.map(({ id }) => this.clock.dueIn(id) ?? TICK_MS);
    if (delays.length === 0) return undefined;
    return Math.max(SHORTEST_TICK_MS, Math.min(TICK_MS, ...delays));
  }

  async #tend(rollout: Rollout): Promise<void> {
    const { id } = rollout;
    await this.clock.count(id);
    await this.brakes.apply(rollout);
    // The step may wait long for its turn, and time must go on being counted meanwhile.
    if (await this.#findDue(this.engine.snapshot, id))
      this.#jobs.once(NAME, id, () => this.#endStage(rollout));
  }

  async #endStage(rollout: Rollout): Promise<void> {
    await this.engine.commit(
      async (snapshot) => {
        // Another server may have taken the step meanwhile.
        const review = await this.#findDue(snapshot, rollout.id);
        if (!review || review.record.since !== rollout.record.since) return NO_WRITES;
        const { stage } = review.record;
        return this.brakes.advance({ review }, { type: 'advance', stage }, STEMMA);
      },
      {},
      {
        actor: STEMMA,
        requireWanted: () => {
          if (this.#jobs.signal.aborted || !this.clock.isOver(rollout))
            throw conflict('the stage can no longer end by itself');
        },
      },
    );
  }

  async #findDue(snapshot: Snapshot, id: string): Promise<Review | undefined> {
    const review = await this.live.find(snapshot, id);
    const isDue = review?.record.state === 'rolling' && this.clock.isOver(review);
    return isDue && review.nextNeeds.length === 0 ? review : undefined;
  }

  /** A conflict means that someone else has decided first. */
  readonly #report = (error: unknown): void => {
    const isConflict = error instanceof StemmaError && error.code === 'rollout_conflict';
    if (!isConflict) this.engine.report(NAME, error);
  };
}
