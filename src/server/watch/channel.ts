import { unlessRefused } from '../../core/errors.js';
import type { Position } from '../../core/model/position.js';
import type { KnownIds } from '../../core/read.js';
import type { Engine } from '../../registry/commits/engine.js';
import type { Serving } from '../../registry/proposals/candidates.js';
import { nextSlice } from '../../support/task.js';
import type { AllowedRead } from '../access/authorize.js';
import type { Reads, Selected } from '../reads/select.js';
import type { Listener, Update } from './listener.js';

// Writes reach the system only at the next pause, so the clock would not show their cost.
const BYTES_PER_SLICE = 8 * 2 ** 20;
const COST_PER_WRITE = 16 * 1024;
const COST_PER_CHOICE = 64 * 1024;

/** What a target gives at one revision. A side is missing where it selects nothing. */
export interface Sides {
  readonly stored: Selected | undefined;
  readonly serving: Serving | undefined;
  readonly proposed: Selected | undefined;
}

/** Gives what to tell each listener, or nothing to end its stream. Only the first with each body has to wait for it. */
export type Describe = (
  sides: Sides,
  position: Position,
) => (listener: Listener) => Update | undefined | Promise<Update | undefined>;

/** All who watch the same target in the same way, whatever their readers. */
export class Channel {
  readonly watchers = new Set<Listener>();
  /** Those of them who have been told nothing yet. */
  readonly #newcomers = new Set<Listener>();
  readonly #ids: KnownIds = new WeakMap();
  /** Of the sides that all the others have been told. */
  #sentMark: string | undefined;
  #sending: Promise<void> | undefined;

  constructor(
    private readonly engine: Engine,
    private readonly reads: Reads,
    /** That of the first watcher. All the others were allowed one with the same key. */
    private readonly read: AllowedRead,
    private readonly describe: Describe,
  ) {}

  add(watcher: Listener): void {
    this.watchers.add(watcher);
    this.#newcomers.add(watcher);
    this.update();
  }

  remove(watcher: Listener): void {
    this.watchers.delete(watcher);
    this.#newcomers.delete(watcher);
  }

  /** Tells whoever has not heard the newest state. Gives nothing to wait for if that is nobody. */
  update(): Promise<void> | undefined {
    if (this.#sending || this.watchers.size === 0) return this.#sending;
    const sides = this.#sides();
    const mark = `${sides.stored?.entry.stamp} ${sides.proposed?.entry.stamp} ${sides.serving?.key}`;
    if (mark === this.#sentMark && this.#newcomers.size === 0) return undefined;

    // One who comes from now on may have asked for a later revision, and waits for the next round.
    const audience = [...(mark === this.#sentMark ? this.#newcomers : this.watchers)];
    this.#newcomers.clear();
    this.#sentMark = mark;
    this.#sending = this.#send(sides, audience)
      .then(() => {
        this.#sending = undefined;
        return this.update();
      })
      .catch((error: unknown) => {
        this.#sending = undefined;
        this.engine.report('watch hub', error);
        for (const watcher of this.watchers) this.#end(watcher);
      });
    return this.#sending;
  }

  async #send(sides: Sides, audience: readonly Listener[]): Promise<void> {
    const updateFor = this.describe(sides, this.engine.position);
    const hasCases = sides.stored?.entry.hasCases || sides.proposed?.entry.hasCases;
    let cost = 0;
    for (const watcher of audience) {
      const found = updateFor(watcher);
      if (hasCases) cost += COST_PER_CHOICE;
      const update = found instanceof Promise ? await found : found;
      if (!update) this.#end(watcher);
      else if (watcher.about !== update.about) {
        watcher.about = update.about;
        cost += watcher.tell(update) + COST_PER_WRITE;
      }
      if (cost < BYTES_PER_SLICE) continue;
      cost = 0;
      await nextSlice();
    }
  }

  #sides(): Sides {
    const { reads, read } = this;
    const serving = reads.servingOf(read);
    return {
      stored: unlessRefused(() => reads.from(undefined, read, this.#ids)),
      serving,
      proposed: serving && unlessRefused(() => reads.from(serving, read, this.#ids)),
    };
  }

  /** Its reader connects again, and is then told what is wrong. */
  #end(watcher: Listener): void {
    watcher.end();
    this.remove(watcher);
  }
}
