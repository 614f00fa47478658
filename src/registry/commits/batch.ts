// Most of a small commit's time goes to waiting for the database. So commits that wait together are
// planned one on top of the other, and stored in one transaction. Each is still a revision of its own.

import type { Snapshot } from '../../core/model/snapshot.js';
import type { NewCommit } from '../../store/commit.js';
import type { CheckedCommit } from './hooks.js';
import type { Intended } from './intents.js';

/** What has not been planned by then goes in the next batch, so that a large commit holds up no earlier one. */
const BATCH_MS = 15;

export interface Planned extends Pick<Intended, 'stillHolds'> {
  readonly planned: CheckedCommit;
  /** None if it writes nothing. */
  readonly commit?: NewCommit;
}

/** A plan or a refusal. Either is true only once the commits before it in its batch are stored. */
export interface Attempt extends Partial<Planned> {
  readonly pending: PendingCommit;
  readonly refusal?: unknown;
}

interface Request {
  /** Whether it can be planned on top of commits that the log does not have yet. */
  readonly canFollow: boolean;
  plan(snapshot: Snapshot): Promise<Planned>;
  /** Runs just before it is stored, and throws to drop it. */
  requireWanted?(): void;
  /** Runs once it has succeeded, before its sender or any later batch can go on. */
  finish?(planned: CheckedCommit): Promise<void>;
}

/** A commit that has been asked for, from then until its sender has an answer. */
export class PendingCommit {
  readonly result: Promise<CheckedCommit>;
  state: 'waiting' | 'being stored' | 'ended' = 'waiting';
  #resolve!: (planned: CheckedCommit) => void;
  #reject!: (reason: unknown) => void;
  #last: { readonly snapshot: Snapshot; readonly attempt: Promise<Attempt> } | undefined;

  constructor(readonly request: Request) {
    this.result = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  get hasEnded(): boolean {
    return this.state === 'ended';
  }

  /** One that was too late for a batch need not be planned again, if that batch was stored. */
  attemptOn(snapshot: Snapshot): Promise<Attempt> {
    if (this.#last?.snapshot !== snapshot) {
      // One at a time, since an intent may keep notes of its last run.
      const plan = () => this.request.plan(snapshot);
      const attempt = (this.#last?.attempt.then(plan) ?? plan()).then(
        (planned) => ({ ...planned, pending: this }),
        (refusal: unknown) => ({ refusal, pending: this }),
      );
      this.#last = { snapshot, attempt };
    }
    return this.#last.attempt;
  }

  /** For when its batch was not stored. Even on the same snapshot, it may now come out otherwise. */
  waitAgain(): void {
    this.#last = undefined;
    if (!this.hasEnded) this.state = 'waiting';
  }

  async end({ planned, refusal }: Attempt): Promise<void> {
    if (!planned) return this.fail(refusal);
    await this.request.finish?.(planned);
    this.state = 'ended';
    this.#resolve(planned);
  }

  fail(reason: unknown): void {
    this.state = 'ended';
    this.#reject(reason);
  }

  /** Fails it if it is not. */
  isStillWanted(): boolean {
    try {
      this.request.requireWanted?.();
    } catch (error) {
      this.fail(error);
    }
    return !this.hasEnded;
  }
}

/** Plans the first, and as many of the others as can go with it, in their order. */
export async function planBatch(
  snapshot: Snapshot,
  first: PendingCommit,
  others: readonly PendingCommit[],
): Promise<Attempt[]> {
  const end = performance.now() + BATCH_MS;
  const batch = [await first.attemptOn(snapshot)];
  if (others.length === 0) return batch;

  let timer: NodeJS.Timeout | undefined;
  const timeUp = new Promise<void>((resolve) => {
    timer = setTimeout(resolve, Math.max(0, end - performance.now()));
  });
  for (const next of others) {
    if (!next.request.canFollow || performance.now() >= end) break;
    const last = batch.findLast(({ commit }) => commit)?.planned?.after ?? snapshot;
    const attempt = await Promise.race([next.attemptOn(last), timeUp]);
    if (!attempt) break;
    batch.push(attempt);
  }
  clearTimeout(timer);
  return batch;
}
