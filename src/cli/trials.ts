import type { Served } from '../client/live/feed.js';
import type { Runner, Turn } from '../client/live/keeper.js';
import { pause } from '../support/pause.js';
import { Queue } from '../support/queue.js';
import { messageOf } from '../support/text.js';
import { Child } from './process/child.js';
import { CliError, tell } from './terminal.js';

const SETTLE_SECONDS = 10;
export const LONGEST_CHECK_SECONDS = 60;

class CheckFailure extends CliError {}

export interface TrialOptions {
  readonly settle?: number;
  readonly check?: string;
  readonly splay?: number;
}

/** What `run` or `watch` does with a value. */
export interface User {
  /** Whether using it would take a restart or a reload. */
  isDisturbedBy(value: Served): boolean;
  /** Throws if that fails. */
  use(value: Served, turn: Turn): Promise<void>;
  /** What `--check` gets. */
  readonly variables?: ReadonlyMap<string, string>;
  /** Waits for as long as a failed `--check` may have another cause than the value. */
  beforeBlame?(over: AbortSignal): Promise<void>;
  /** The value in use has failed, and there is no other. Gives whether it is still in use. */
  onStranded?(): boolean | Promise<boolean>;
}

/** Hands values to a program one at a time, and finds out whether each holds. */
export class Trials implements Runner {
  readonly triesAll: boolean;
  readonly #turns = new Queue();
  /** Of the value in use, while that is on trial. It is aborted with the cause of a failure. */
  #trial: AbortController | undefined;
  /** A newer value does not put the restart off, or a stream of them would do so for ever. */
  #dueAt: number | undefined;

  constructor(
    private readonly user: User,
    private readonly options: TrialOptions,
  ) {
    this.triesAll = options.settle !== undefined || options.check !== undefined;
  }

  async run(value: Served, turn: Turn): Promise<void> {
    const { isOnTrial, isUrgent, over } = turn;
    if (!isUrgent && this.user.isDisturbedBy(value)) await this.#splay(over);
    const trial = new AbortController();
    await this.#turns.run(async () => {
      if (over.aborted) return;
      this.#dueAt = undefined;
      this.#trial = isOnTrial ? trial : undefined;
      await this.user.use(value, turn).catch((error: unknown) => {
        // A newer value ends this one's turn, but must not hide what went wrong.
        if (over.aborted) tell(`warning: ${messageOf(error)}`);
        trial.abort(error);
      });
    });

    const ended = AbortSignal.any([over, trial.signal]);
    await pause((this.options.settle ?? SETTLE_SECONDS) * 1000, ended);
    if (!ended.aborted) await this.#check(ended).catch((error: unknown) => trial.abort(error));
    if (over.aborted) return;
    if (!trial.signal.aborted) this.#trial = undefined;
    else if (!isOnTrial) tell(`warning: ${messageOf(trial.signal.reason)}`);
    trial.signal.throwIfAborted();
  }

  /** Says that the program has failed. Gives false if its value is not on trial, and so is not to blame. */
  fail(error: Error): boolean {
    this.#trial?.abort(error);
    return this.#trial !== undefined;
  }

  onFailure(error: unknown, failed: Served, instead: Served | undefined): void {
    const next = instead
      ? `going back to ${nameOf(instead)}`
      : 'there is no good value to go back to';
    tell(`warning: refusing ${nameOf(failed)}, as ${messageOf(error)}; ${next}`);
  }

  /** A check that fails at start-up may only have come too early, so it is asked again for as long as the value is in use. */
  async endure(error: unknown, over: AbortSignal): Promise<boolean> {
    this.#trial = undefined;
    const isInUse = await this.#turns.run(() => over.aborted || (this.user.onStranded?.() ?? true));
    while (isInUse && error instanceof CheckFailure && !over.aborted) {
      await pause(Math.max(this.options.settle ?? SETTLE_SECONDS, 1) * 1000, over);
      if (
        over.aborted ||
        (await this.#check(over).then(
          () => false,
          () => true,
        ))
      )
        continue;
      tell('--check passes now, so the value stays.');
      return true;
    }
    return false;
  }

  async #splay(over: AbortSignal): Promise<void> {
    const { splay } = this.options;
    if (!splay) return;
    this.#dueAt ??= performance.now() + Math.random() * splay * 1000;
    // If what is running fails meanwhile, there is nothing left to spare.
    const cut = this.#trial ? AbortSignal.any([over, this.#trial.signal]) : over;
    await pause(this.#dueAt - performance.now(), cut);
  }

  async #check(ended: AbortSignal): Promise<void> {
    const { check } = this.options;
    if (check === undefined) return;
    const child = new Child([check], { shell: true, variables: this.user.variables });
    const limit = AbortSignal.timeout(LONGEST_CHECK_SECONDS * 1000);
    const stop = () => child.stop();
    for (const signal of [ended, limit]) signal.addEventListener('abort', stop);
    const code = await child.ended;
    const isLate = limit.aborted;
    for (const signal of [ended, limit]) signal.removeEventListener('abort', stop);
    if (code !== 0) await this.user.beforeBlame?.(ended);
    if (isLate) throw new CheckFailure(`--check took over ${LONGEST_CHECK_SECONDS} s`);
    if (code !== 0) throw new CheckFailure(`--check ended with code ${code}`);
  }
}

export function nameOf({ id, revision, proposal }: Served): string {
  return `${id} ${proposal === undefined ? `at revision ${revision}` : `of the proposal ${proposal}`}`;
}
