import { DEFAULT_EVERY_SECONDS } from '../../core/checks.js';
import { begunStages, checksOf } from '../../core/proposals/stages.js';
import type { StoredCheck } from '../../store/checks.js';
import { ANSWER_MS, ask } from '../checks/ask.js';
import type { Engine } from '../commits/engine.js';
import { type Job, Jobs } from '../jobs.js';
import type { Rollout } from './candidates.js';
import type { Proposals } from './proposals.js';

const NAME = 'checks';
const TICK_MS = 1000;
/** If a server dies while it asks, another may ask after this long. */
const BUSY_MS = ANSWER_MS + 2000;

/** Asks the checks of each rollout. Every server runs one, and the database gives each turn to one of them. */
export class CheckRunner {
  readonly #jobs: Jobs;
  readonly #survey: Job;

  constructor(
    private readonly engine: Engine,
    private readonly proposals: Pick<Proposals, 'live' | 'clock' | 'brakes'>,
    private readonly allowsPrivate: boolean,
  ) {
    this.#jobs = new Jobs((name, error) => engine.report(name, error));
    this.#survey = this.#jobs.repeat(NAME, () => this.#startDue());
    engine.on('advance', this.#wake).on('reset', this.#wake);
    this.#wake();
  }

  close(): Promise<void> {
    this.engine.off('advance', this.#wake).off('reset', this.#wake);
    return this.#jobs.stop();
  }

  readonly #wake = (): void => {
    if (this.#rollouts().length > 0) this.#survey.wake(TICK_MS / 10);
  };

  #rollouts(): Rollout[] {
    return this.proposals.live.candidates.rolling.filter(
      ({ record }) => checksOf(begunStages(record)).length > 0,
    );
  }

  async #startDue(): Promise<number | undefined> {
    const rollouts = this.#rollouts();
    if (rollouts.length === 0) return undefined;
    if (!this.engine.isInTouch) return TICK_MS;
    const checks = await this.engine.store.checks.list();
    let tick = TICK_MS;
    for (const rollout of rollouts) {
      const named = checksOf(begunStages(rollout.record));
      for (const check of checks.filter(({ id }) => named.includes(id))) {
        tick = Math.min(tick, everyMsOf(check) / 4);
        this.#jobs.once(NAME, `${rollout.id} ${check.id}`, () => this.#askIfDue(rollout, check));
      }
    }
    return tick;
  }

  async #askIfDue(rollout: Rollout, check: StoredCheck): Promise<void> {
    const { id, record } = rollout;
    const { checks } = this.engine.store;
    const { clock, brakes } = this.proposals;
    const { holdSeconds = 0, proof } = record.stages[record.stage - 1] ?? {};
    const isAfterHold =
      proof?.checks?.includes(check.id) && clock.heldSeconds(rollout) >= holdSeconds;
    const afterHold = isAfterHold ? (record.since as string) : '';
    const key = { proposal: id, round: record.startedAt as number, id: check.id };
    const ticket = await checks.claim(key, everyMsOf(check), afterHold, BUSY_MS);
    if (ticket === undefined) return;

    const { signal } = this.#jobs;
    const answer = await ask(check, this.allowsPrivate, signal);
    await checks.answer(
      key,
      { ticket, busyMs: BUSY_MS, afterHold },
      signal.aborted ? undefined : answer,
    );
    if (answer.result === 'fail') await brakes.apply(rollout);
  }
}

function everyMsOf({ everySeconds = DEFAULT_EVERY_SECONDS }: StoredCheck): number {
  return everySeconds * 1000;
}
