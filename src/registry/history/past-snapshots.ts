import { StemmaError } from '../../core/errors.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import { Semaphore } from '../../support/semaphore.js';
import { runWithinMemory } from '../memory-guard.js';
import { loadSnapshot } from './encoding.js';
import { readPast, requireRevision, type Timeline } from './read-past.js';

type Present = Timeline & { readonly storeId: string };

/** How long a borrower may idle, all told, while others wait. Never less than loading took. */
const LEAST_PATIENCE_MS = 500;
const CHECK_MS = 100;

/** A snapshot to work with from time to time. Keep nothing of it between two uses. */
export interface Loan {
  use<Result>(work: (snapshot: Snapshot) => Promise<Result>): Promise<Result>;
  end(): void;
}

export function lasting(snapshot: Snapshot): Loan {
  return { use: (work) => work(snapshot), end() {} };
}

/**
 * Whole snapshots of the past, one at a time, since each takes as much memory as the store did then.
 * One whose borrower idles, as for a slow reader, is taken back, and loaded again at its next use.
 */
export class PastSnapshots {
  readonly #room = new Semaphore(1);

  constructor(private readonly engine: Present) {}

  lend(revision: number): Loan {
    requireRevision(this.engine.snapshot, revision);
    return new PastLoan(this.engine, this.#room, revision);
  }
}

class PastLoan implements Loan {
  readonly #storeId: string;
  #snapshot: Snapshot | undefined;
  #release: (() => void) | undefined;
  #patienceMs = 0;
  #isInUse = false;
  #hasEnded = false;
  readonly #timer = setInterval(() => this.#check(), CHECK_MS).unref();

  constructor(
    private readonly engine: Present,
    private readonly room: Semaphore,
    private readonly revision: number,
  ) {
    this.#storeId = engine.storeId;
  }

  async use<Result>(work: (snapshot: Snapshot) => Promise<Result>): Promise<Result> {
    this.#isInUse = true;
    try {
      this.#snapshot ??= await this.#load();
      return await work(this.#snapshot);
    } finally {
      this.#isInUse = false;
      if (this.#hasEnded) this.#giveBack();
    }
  }

  readonly end = (): void => {
    this.#hasEnded = true;
    clearInterval(this.#timer);
    if (!this.#isInUse) this.#giveBack();
  };

  async #load(): Promise<Snapshot> {
    const { engine, revision } = this;
    this.#release = await this.room.take(1);
    if (this.#hasEnded) throw new StemmaError('unavailable', 'the caller has gone');
    if (engine.storeId !== this.#storeId)
      throw new StemmaError('unavailable', 'the database has been rewound; try again');
    const start = performance.now();
    const snapshot = await readPast(engine, revision, () =>
      loadSnapshot(engine.store, revision, runWithinMemory),
    );
    this.#patienceMs = Math.max(LEAST_PATIENCE_MS, performance.now() - start);
    return snapshot;
  }

  #check(): void {
    if (this.#isInUse || !this.room.isWanted) return;
    this.#patienceMs -= CHECK_MS;
    if (this.#patienceMs <= 0) this.#giveBack();
  }

  #giveBack(): void {
    this.#snapshot = undefined;
    this.#release?.();
  }
}
