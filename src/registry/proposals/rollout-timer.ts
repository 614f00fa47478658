import { StemmaError } from '../../core/errors.js';
import { NO_WRITES } from '../../core/planning/prepare.js';
import type { Engine } from '../commits/engine.js';
import { type Brakes, STEMMA } from './brakes.js';
import type { Rollout } from './candidates.js';
import type { HoldClock } from './hold-clock.js';
import { conflict, Review } from './review.js';
import { prepareAdvance } from './steps.js';

const TICK_MS = 1000;
const SHORTEST_TICK_MS = 10;

/**
 * Takes the steps that nobody asks for: it applies the brakes, and ends stages that have been held.
 * There is no leader. Every server tries, and the log lets one win.
 */
export class RolloutTimer {
  #timer: NodeJS.Timeout | undefined;
  #firesAt = Number.POSITIVE_INFINITY;
  #isTicking = false;
  #isStopped = false;
  /** The rollouts whose step waits for its turn. Time goes on being counted meanwhile. */
  readonly #stepping = new Set<string>();

  constructor(
    private readonly engine: Engine,
    private readonly brakes: Brakes,
    private readonly clock: HoldClock,
  ) {
    engine.on('advance', this.#arm).on('reset', this.#arm);
    this.#arm();
  }

  stop(): void {
    this.#isStopped = true;
    clearTimeout(this.#timer);
  }

  readonly #arm = (): void => {
    this.clock.follow();
    const { rolling } = this.engine.candidates;
    if (this.#isTicking || this.#isStopped || rolling.length === 0) return;
    const lefts = rolling.map(({ id }) => this.clock.dueIn(id) ?? TICK_MS);
    const delay = Math.max(SHORTEST_TICK_MS, Math.min(TICK_MS, ...lefts));
    // A timer is never put off, or a stream of commits would keep it from firing.
    if (performance.now() + delay >= this.#firesAt) return;
    clearTimeout(this.#timer);
    this.#firesAt = performance.now() + delay;
    this.#timer = setTimeout(this.#tick, Math.ceil(delay)).unref();
  };

  readonly #tick = async (): Promise<void> => {
    this.#isTicking = true;
    this.#firesAt = Number.POSITIVE_INFINITY;
    // What fails, as while the database is down, is tried again at the next tick.
    await Promise.all(
      this.engine.candidates.rolling.map((rollout) => this.#tend(rollout).catch(this.#report)),
    );
    this.#isTicking = false;
    this.#arm();
  };

  async #tend(rollout: Rollout): Promise<void> {
    const { id } = rollout;
    await this.clock.count(id);
    await this.brakes.apply(rollout);
    if (this.#stepping.has(id) || !(await this.#findDue(id))) return;
    this.#stepping.add(id);
    this.#step(rollout)
      .catch(this.#report)
      .finally(() => this.#stepping.delete(id));
  }

  async #step(rollout: Rollout): Promise<void> {
    await this.engine.commit(
      async (_, present) => {
        // Another server may have taken the step meanwhile.
        const review = await this.#findDue(rollout.id, present);
        if (!review || review.record.since !== rollout.record.since) return NO_WRITES;
        const { stage } = review.record;
        return this.brakes.pass(
          review,
          await prepareAdvance(present, { review }, { stage }, STEMMA),
        );
      },
      {},
      {
        actor: STEMMA,
        guard: () => {
          if (this.#isStopped || !this.clock.isOver(rollout))
            throw conflict('the stage can no longer end by itself');
        },
      },
    );
  }

  async #findDue(id: string, { candidates } = this.engine.present): Promise<Review | undefined> {
    const review = await Review.find(candidates, id);
    const isDue = review?.record.state === 'rolling' && this.clock.isOver(review);
    return isDue && review.nextNeeds.length === 0 ? review : undefined;
  }

  /** A conflict means that someone else has decided first. */
  readonly #report = (error: unknown): void => {
    const isConflict = error instanceof StemmaError && error.code === 'rollout_conflict';
    if (!isConflict) this.engine.report('rollout timer', error);
  };
}
