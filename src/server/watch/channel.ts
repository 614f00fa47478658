import { unlessRefused } from '../../core/errors.js';
import { idIn } from '../../core/model/names.js';
import type { Platform } from '../../core/model/platform.js';
import type { Position } from '../../core/model/position.js';
import { entryIn, findPlatform, type Snapshot } from '../../core/model/snapshot.js';
import { type ReadTarget, selectId } from '../../core/read.js';
import type { Engine } from '../../registry/commits/engine.js';
import type { Serving } from '../../registry/proposals/candidates.js';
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

/** What a target gives at one revision. A side is missing where it selects nothing. */
export interface Sides {
  readonly stored: Watched | undefined;
  readonly serving: Serving | undefined;
  readonly proposed: Watched | undefined;
}

/** Gives what to tell each reader, or nothing to end its stream. */
export type Describe = (
  sides: Sides,
  position: Position,
) => Promise<(reader: string | undefined) => Telling | undefined>;

/** All who watch the same target in the same way, whatever their readers. */
export class Channel {
  readonly watchers = new Set<Watcher>();
  /** Those of them who have been told nothing yet. */
  readonly #newcomers = new Set<Watcher>();
  /** By platform, the id that the target selects there. */
  readonly #selected = new WeakMap<Platform, string>();
  /** Of the sides that all the others have been told. */
  #told: string | undefined;
  #telling: Promise<void> | undefined;

  constructor(
    private readonly engine: Engine,
    private readonly target: ReadTarget,
    private readonly describe: Describe,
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
    if (this.#telling || this.watchers.size === 0) return this.#telling;
    const sides = this.#sides();
    const mark = `${sides.stored?.entry.stamp} ${sides.proposed?.entry.stamp} ${sides.serving?.key}`;
    if (mark === this.#told && this.#newcomers.size === 0) return undefined;

    // One who comes from now on may have asked for a later revision, and waits for the next round.
    const audience = [...(mark === this.#told ? this.#newcomers : this.watchers)];
    this.#newcomers.clear();
    this.#told = mark;
    this.#telling = this.#tell(sides, audience)
      .then(() => {
        this.#telling = undefined;
        return this.update();
      })
      .catch((error: unknown) => {
        this.#telling = undefined;
        this.engine.report('watch hub', error);
        for (const watcher of this.watchers) this.#end(watcher);
      });
    return this.#telling;
  }

  async #tell(sides: Sides, audience: readonly Watcher[]): Promise<void> {
    const tellingFor = await this.describe(sides, this.engine.position);
    let cost = 0;
    for (const watcher of audience) {
      const telling = tellingFor(watcher.reader);
      if (!telling) this.#end(watcher);
      else if (watcher.about !== telling.about) {
        const bytes = telling.event();
        watcher.about = telling.about;
        watcher.send(bytes);
        cost += bytes.length + COST_PER_WRITE;
      }
      if (cost < BYTES_PER_SLICE) continue;
      cost = 0;
      await nextSlice();
    }
  }

  #sides(): Sides {
    const { snapshot, candidates } = this.engine;
    const serving = candidates.servingOf(this.target);
    const proposed = serving && this.#select(serving.candidate);
    return {
      stored: this.#select(snapshot),
      serving,
      proposed: proposed && { ...proposed, proposal: { id: serving.id, beside: snapshot } },
    };
  }

  #select(snapshot: Snapshot): Watched | undefined {
    const { platform: name, environment, selector, match } = this.target;
    const platform = findPlatform(snapshot, name);
    const id =
      platform &&
      (this.#selected.get(platform) ?? unlessRefused(() => selectId(platform, selector, match)));
    const entry = id && entryIn(snapshot, id, environment);
    if (!entry) return undefined;
    this.#selected.set(platform, id);
    return { id: idIn(environment, id), entry };
  }

  /** Its reader connects again, and is then told what is wrong. */
  #end(watcher: Watcher): void {
    watcher.end();
    this.remove(watcher);
  }
}
