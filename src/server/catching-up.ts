import { StemmaError } from '../core/errors.js';
import type { Position, PositionStatus } from '../core/model/position.js';
import type { Engine } from '../registry/commits/engine.js';
import { checkPosition, type Seen } from '../registry/history/position-check.js';
import type { HoldClock } from '../registry/proposals/hold-clock.js';
import type { Caller } from './access/caller.js';
import type { ThrottledLog } from './log.js';

const PATIENCE_MS = 5000;

/** How far this server has got, beside what its readers have seen elsewhere. */
export class CatchingUp {
  constructor(
    private readonly engine: Engine,
    private readonly clock: HoldClock,
    private readonly log: ThrottledLog,
  ) {}

  async checkPosition(seen: Position): Promise<PositionStatus> {
    const { position: now, store } = this.engine;
    const status = await checkPosition(seen, now, store);
    // A store that was put back while no server ran shows it in no other way.
    if (status === 'elsewhere' && seen.store === now.store) {
      const fields = { seen: seen.revision, revision: now.revision };
      this.log.warn('a reader has seen a commit that this store lacks; was it rewound?', fields);
    }
    return status;
  }

  /** Tells the timed stages what a caller has seen. As with a refusal, that takes a token. */
  async note(seen: Seen | undefined, caller: Caller): Promise<void> {
    if (!seen || caller.isPublic) return;
    try {
      for (const proposal of await this.clock.pauseIfLost(seen)) {
        const fields = { proposal, seen: seen.revision, by: caller.actor.name };
        this.log.warn(
          'a timed stage now waits, as this store lacks a commit that was seen',
          fields,
        );
      }
    } catch (error) {
      this.engine.report('check for a rewind', error);
    }
  }

  /** Whether what this server has would be a step back for a reader. */
  async isBehind(seen: Position): Promise<boolean> {
    const isLower = seen.revision > this.engine.snapshot.revision;
    return isLower && (await this.checkPosition(seen)) === 'ahead';
  }

  /** Waits a little for a revision, and throws if it does not come. */
  async reach(wanted: number): Promise<void> {
    const { engine } = this;
    if (await this.until(() => engine.snapshot.revision >= wanted, PATIENCE_MS)) return;
    const message = `this server is at revision ${engine.snapshot.revision}, not yet at ${wanted}`;
    throw new StemmaError('unavailable', message);
  }

  /** Tests now and after each commit. Gives whether the test passed in time. */
  async until(test: () => boolean | Promise<boolean>, milliseconds: number): Promise<boolean> {
    const deadline = performance.now() + milliseconds;
    for (;;) {
      const { snapshot } = this.engine;
      if (await test()) return true;
      const left = deadline - performance.now();
      if (left <= 0) return false;
      if (this.engine.snapshot === snapshot) await this.#nextCommit(left);
    }
  }

  #nextCommit(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const end = () => {
        clearTimeout(timer);
        this.engine.off('advance', end);
        resolve();
      };
      const timer = setTimeout(end, milliseconds).unref();
      this.engine.on('advance', end);
    });
  }
}
