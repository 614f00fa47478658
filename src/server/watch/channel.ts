import { StemmaError } from '../../core/errors.js';
import { idIn, splitEnvironment } from '../../core/model/names.js';
import type { Platform } from '../../core/model/platform.js';
import type { Position } from '../../core/model/position.js';
import { entryIn, findPlatform, type Snapshot } from '../../core/model/snapshot.js';
import type { Entry } from '../../core/output/entry.js';
import { locateIn, type ReadTarget } from '../../core/read.js';
import type { Engine } from '../../registry/engine.js';
import { nextSlice } from '../../support/task.js';
import type { Watched } from './events.js';
import type { Watcher } from './watcher.js';

// Writes reach the system only at the next pause, so the clock would not show their cost.
const BYTES_PER_SLICE = 8 * 2 ** 20;
const COST_PER_WRITE = 16 * 1024;

/** What a state looks like to a watcher. States that are `about` the same are no news. */
export interface Telling {
  readonly about: string;
  event(): Buffer;
}

/** All who watch the same target in the same way, and what they were last told. */
export class Channel {
  readonly watchers = new Set<Watcher>();
  /** Those of them who have been told nothing yet. */
  readonly #newcomers = new Set<Watcher>();
  #last: { platform: Platform | undefined; id: string; stamp: number; about: string } | undefined;
  #telling: Promise<void> | undefined;

  constructor(
    private readonly engine: Engine,
    private readonly target: ReadTarget,
    private readonly describe: (watched: Watched, position: Position) => Promise<Telling>,
  ) {}

  add(watcher: Watcher): void {
    this.watchers.add(watcher);
    this.#newcomers.add(watcher);
    this.update();
  }

  remove(watcher: Watcher): void {
    this.watchers.delete(watcher);
    this.#newcomers.delete(watcher);
  }

  /** Tells whoever has not heard the newest state. Gives nothing to wait for if that is nobody. */
  update(): Promise<void> | undefined {
    if (this.#telling || this.#isUpToDate()) return this.#telling;
    this.#telling = this.#tell()
      .catch(() => this.#end())
      .then(() => {
        this.#telling = undefined;
        return this.update();
      });
    return this.#telling;
  }

  #isUpToDate(): boolean {
    if (this.watchers.size === 0) return true;
    const entry = this.#newcomers.size === 0 && this.#select(this.engine.snapshot);
    return Boolean(entry && entry.stamp === this.#last?.stamp);
  }

  async #tell(): Promise<void> {
    const { snapshot, position } = this.engine;
    const entry = this.#select(snapshot);
    if (!entry) return this.#end();
    // One who comes from now on may have asked for a later revision, and waits for the next round.
    const newcomers = [...this.#newcomers];
    this.#newcomers.clear();
    const [id] = splitEnvironment(entry.id);
    const { about, event } = await this.describe(
      { id: idIn(this.target.environment, id), entry },
      position,
    );
    const audience = about === this.#last?.about ? newcomers : [...this.watchers];
    const platform = findPlatform(snapshot, this.target.platform);
    this.#last = { platform, id, stamp: entry.stamp, about };

    const bytes = audience.length > 0 ? event() : Buffer.alloc(0);
    const perSlice = Math.ceil(BYTES_PER_SLICE / (bytes.length + COST_PER_WRITE));
    for (const [index, watcher] of audience.entries()) {
      if (index > 0 && index % perSlice === 0) await nextSlice();
      if (!this.#newcomers.has(watcher)) watcher.send(bytes);
    }
  }

  #select(snapshot: Snapshot): Entry | undefined {
    const last = this.#last;
    if (last && last.platform === findPlatform(snapshot, this.target.platform))
      return entryIn(snapshot, last.id, this.target.environment);
    try {
      return locateIn(snapshot, this.target).entry;
    } catch (error) {
      if (error instanceof StemmaError) return undefined;
      throw error;
    }
  }

  /** Readers connect again, and are then told what is wrong. */
  #end(): void {
    for (const watcher of this.watchers) {
      watcher.end();
      this.remove(watcher);
    }
  }
}
