// The one rule for what a commit waits behind:
// 1. A stop, which is an abort or a refusal, waits only for commits that are being stored.
// 2. Other commits go in the order in which they came, a batch at a time, and behind every stop. One that
//    keeps losing to other servers claims a turn, and those then wait for it.
// 3. A trial, such as a dry run, waits for all that came before it. Nothing but trials waits for one.

import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Connection } from '../../store/database.js';
import { CLAIM_MS, type Turns } from '../../store/turns.js';
import { Queue } from '../../support/queue.js';
import type { PendingCommit } from './batch.js';
import type { CheckedCommit } from './hooks.js';

/** Small commits settle a race sooner by trying again than by taking turns. */
const PATIENCE_MS = 100;
const POLL_MS = 10;

/** Goes on until the commit has ended. It may take along those that `behind` gives. */
type Work = (turn: Turn, behind: () => PendingCommit[]) => Promise<void>;

export class CommitLine {
  readonly #commits = new Queue();
  /** In their order. */
  readonly #pending = new Set<PendingCommit>();
  readonly #trials = new Queue();
  readonly #stops = new Set<Promise<unknown>>();
  /** All that has come and not ended. */
  readonly #work = new Set<Promise<unknown>>();

  /** @param turns Absent if no other server can share the store. */
  constructor(private readonly turns: Turns | undefined) {}

  /** While this is true, no commit but a stop may begin to be stored. */
  get hasStops(): boolean {
    return this.#stops.size > 0;
  }

  async afterStops(): Promise<void> {
    while (this.hasStops) await Promise.allSettled(this.#stops);
  }

  /**
   * Keeps this server's commits waiting while some work runs. Use it only for what will stop a
   * rollout, or count towards that: there is only so much of that, so no commit starves.
   */
  holdBack<Result>(work: () => Promise<Result>): Promise<Result> {
    return tracked(work(), this.#stops, this.#work);
  }

  stop(pending: PendingCommit, work: Work): Promise<CheckedCommit> {
    tracked(this.#run(pending, work, true), this.#work);
    return pending.result;
  }

  commit(pending: PendingCommit, work: Work): Promise<CheckedCommit> {
    this.#pending.add(pending);
    const run = () => {
      this.#pending.delete(pending);
      return this.#run(pending, work, false);
    };
    tracked(this.#commits.run(run), this.#work);
    return pending.result;
  }

  async #run(pending: PendingCommit, work: Work, isStop: boolean): Promise<void> {
    if (pending.hasEnded) return;
    await new Turn(this.turns, isStop)
      .run((turn) => work(turn, () => (isStop ? [] : this.#waiting())))
      .catch((error: unknown) => pending.fail(error));
  }

  #waiting(): PendingCommit[] {
    return [...this.#pending].filter(({ state }) => state === 'waiting');
  }

  trial<Result>(work: () => Promise<Result>): Promise<Result> {
    const earlier = this.#commits.drained();
    return tracked(
      this.#trials.run(() => earlier.then(work)),
      this.#work,
    );
  }

  failWaiting(reason: unknown): void {
    for (const pending of this.#waiting()) pending.fail(reason);
    this.#trials.failWaiting(reason);
  }

  async drained(): Promise<void> {
    while (this.#work.size > 0) await Promise.allSettled(this.#work);
  }
}

function tracked<Result>(work: Promise<Result>, ...sets: Set<Promise<unknown>>[]): Promise<Result> {
  const ended: Promise<Result> = work.finally(() => {
    for (const set of sets) set.delete(ended);
  });
  for (const set of sets) set.add(ended);
  return ended;
}

/** The place of one commit among those of all servers. */
export class Turn {
  readonly #id = randomUUID();
  readonly #startedAt = performance.now();
  #renewal: NodeJS.Timeout | undefined;

  constructor(
    private readonly turns: Turns | undefined,
    readonly isStop: boolean,
  ) {}

  async run<Result>(work: (turn: Turn) => Promise<Result>): Promise<Result> {
    try {
      return await work(this);
    } finally {
      clearInterval(this.#renewal);
      if (this.#renewal) await this.turns?.release(this.#id).catch(leaveToExpire);
    }
  }

  /** Makes other servers wait, from now until this commit has ended. */
  async claim(): Promise<void> {
    const { turns } = this;
    if (!turns || this.#renewal) return;
    this.#renewal = setInterval(() => turns.renew(this.#id).catch(leaveToExpire), CLAIM_MS / 6);
    await turns.claim(this.#id, this.isStop);
  }

  async isNext(connection?: Connection): Promise<boolean> {
    return this.isStop || !this.turns || this.turns.isNext(this.#id, connection);
  }

  /** For when another commit has come first. Resolves when it is worth planning again. */
  async wait(): Promise<void> {
    for (;;) {
      if (this.isStop || performance.now() - this.#startedAt > PATIENCE_MS) await this.claim();
      if (await this.isNext()) return;
      await sleep(POLL_MS);
    }
  }
}

/** The commit meets the same failure and reports it, and a claim that is not renewed ends by itself. */
function leaveToExpire(): void {}
