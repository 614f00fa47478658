import { LRUCache } from 'lru-cache';
import { MOST_REJECTIONS } from '../../core/limits.js';
import { trustedActor } from '../../core/model/actor.js';
import { NOTHING_STAGED, type Staged } from '../../core/planning/stage.js';
import type { StoredRejection } from '../../store/rejections.js';
import { Queue } from '../../support/queue.js';
import { count } from '../../support/text.js';
import type { Engine } from '../engine.js';
import type { Rollout } from './candidates.js';
import { holdEndOf, Review } from './review.js';
import { stageAbort, stageAdvance } from './steps.js';

const CHECK_MS = 1000;
const LONGEST_REASON = 1000;
const ITSELF = trustedActor('stemma');

/**
 * Takes the steps that nobody asks for: it ends stages that have been held, and aborts what readers
 * refuse. There is no leader. Every server tries, and the log lets one win.
 */
export class Pacer {
  #timer: NodeJS.Timeout | undefined;
  #isBusy = false;
  #isStopped = false;
  /** One at a time, so that a crowd of readers that refuse at once cannot swamp the database. */
  readonly #rejecting = new Queue();
  /** By the seed and round of each rollout that keeps no more rejections. */
  readonly #full = new LRUCache<string, true>({ max: 100 });

  constructor(private readonly engine: Engine) {
    engine.on('advance', this.#arm).on('reset', this.#arm);
    this.#arm();
  }

  stop(): void {
    this.#isStopped = true;
    clearTimeout(this.#timer);
  }

  /** @param rollout The one that is serving this reader the body that it refuses. */
  reject(
    { id, record }: Rollout,
    { reader, id: served, reason }: Omit<StoredRejection, 'time'>,
  ): Promise<void> {
    const { rejections } = this.engine.store;
    const round = record.startedAt as number;
    const key = `${record.seed} ${round}`;
    const rejection = {
      reader,
      id: served,
      reason: reason.slice(0, LONGEST_REASON),
      time: new Date().toISOString(),
    };
    return this.#rejecting.run(async () => {
      if (this.#full.has(key) || this.#reviewOf(id)?.record.startedAt !== round) return;
      if ((await rejections.list(id, round, MOST_REJECTIONS)).length < MOST_REJECTIONS)
        await rejections.add(id, round, rejection);
      else this.#full.set(key, true);
      await this.#pace(id);
    });
  }

  readonly #arm = (): void => {
    const paced = this.engine.candidates.rolling.flatMap(({ record }) => {
      const end = holdEndOf(record, this.engine.storeId);
      const left = (end ?? 0) - Date.now();
      return end === undefined && !record.abortAfter ? [] : [left > 0 ? left : CHECK_MS];
    });
    if (this.#isBusy || this.#isStopped || paced.length === 0) return;
    // A timer that is set stays, or a stream of commits would put it off for ever.
    this.#timer ??= setTimeout(this.#tick, Math.min(CHECK_MS, ...paced)).unref();
  };

  readonly #tick = async (): Promise<void> => {
    [this.#isBusy, this.#timer] = [true, undefined];
    // What fails, as while the database is down, is tried again at the next tick.
    for (const { id } of this.engine.candidates.rolling) await this.#pace(id).catch(() => {});
    this.#isBusy = false;
    this.#arm();
  };

  /** It decides once more inside the commit, when this server has caught up with the others. */
  async #pace(id: string): Promise<void> {
    if (!(await this.#dueStep(id))) return;
    await this.engine.commit(
      async () => (await (await this.#dueStep(id))?.()) ?? NOTHING_STAGED,
      {},
      undefined,
      ITSELF,
    );
  }

  async #dueStep(id: string): Promise<(() => Staged | Promise<Staged>) | undefined> {
    const review = this.#reviewOf(id);
    if (!review) return undefined;
    const { abortAfter, startedAt = 0, stage } = review.record;
    if (
      abortAfter &&
      (await this.engine.store.rejections.list(id, startedAt, abortAfter)).length >= abortAfter
    )
      return () => stageAbort(review, `${count(abortAfter, 'reader')} refused it`, ITSELF);
    const end = holdEndOf(review.record, this.engine.storeId);
    if (end === undefined || end > Date.now() || review.nextNeeds.length > 0) return undefined;
    return () => stageAdvance(this.engine.present, review, { stage }, ITSELF);
  }

  #reviewOf(id: string): Review | undefined {
    const { rolling, snapshot } = this.engine.candidates;
    const rollout = rolling.find((each) => each.id === id);
    return rollout && new Review(id, rollout.record, rollout.outline, snapshot);
  }
}
