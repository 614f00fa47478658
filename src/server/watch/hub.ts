import type { ServerResponse } from 'node:http';
import { formatPosition, type Position } from '../../core/model/position.js';
import type { Engine } from '../../registry/commits/engine.js';
import { OUTPUT_VIEW, type View } from '../../registry/views/views.js';
import { isPauseDue, nextSlice } from '../../support/task.js';
import type { AllowedRead } from '../access/authorize.js';
import type { Caller } from '../access/caller.js';
import type { Notes } from '../reads/notes.js';
import { type ResponseCache, unlessUnprintable } from '../reads/response-cache.js';
import { shownAs } from '../reads/reveal.js';
import type { Reads, Selected } from '../reads/select.js';
import { Channel, type Describe, type Sides } from './channel.js';
import { HEARTBEAT, outputEvent, refetchEvent, revisionEvent, STALE_HEARTBEAT } from './events.js';
import type { Listener, Update } from './listener.js';
import { Watcher } from './watcher.js';

const HEARTBEAT_MS = 15_000;
/** How soon a stream ends after its token expires. */
const EXPIRY_CHECK_MS = 500;
/** How many channels print and send their news side by side. */
const CHANNELS_PER_SLICE = 8;
/** While one channel tells its listeners. */
const MOST_BODIES_KEPT = 256;

/** What a listener is told: a view of the output, or only that it has changed. */
export type News = View | 'refetch';

/** Turns commits into server-sent events, each printed once however many watch. */
export class WatchHub {
  readonly #channels = new Map<string, Channel>();
  /** Those who want to hear of every revision, with the last that each was told. */
  readonly #general = new Map<Watcher, number>();
  /** Those who wait for this server to catch up with them. */
  readonly #held = new Set<Watcher>();
  /** Many channels may select one version. These last a turn of the event loop. */
  readonly #events = new Map<string, Buffer>();
  readonly #timers: readonly NodeJS.Timeout[];
  #broadcasting: Promise<void> | undefined;
  #isClosed = false;

  constructor(
    private readonly engine: Engine,
    private readonly reads: Reads,
    private readonly responses: ResponseCache,
    private readonly notes: Notes,
  ) {
    for (const [name, listener] of this.#listeners()) engine.on(name, listener);
    this.#timers = [
      setInterval(this.#endLapsed, EXPIRY_CHECK_MS).unref(),
      setInterval(this.#heartbeat, HEARTBEAT_MS).unref(),
    ];
  }

  get size(): number {
    let size = this.#general.size + this.#held.size;
    for (const { watchers } of this.#channels.values()) size += watchers.size;
    return size;
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }

  /** Tells a listener of a target from now on. Gives the function that ends that. */
  join(read: AllowedRead, news: News, listener: Listener): () => void {
    const key = `${news === 'refetch' ? news : news.key} ${read.key}`;
    const channel =
      this.#channels.get(key) ??
      new Channel(this.engine, this.reads, read, (sides, position) =>
        this.#describe(news, sides, position),
      );
    this.#channels.set(key, channel);
    channel.add(listener);
    return () => {
      channel.remove(listener);
      if (channel.watchers.size === 0 && this.#channels.get(key) === channel)
        this.#channels.delete(key);
    };
  }

  addGeneral(caller: Caller, response: ServerResponse): void {
    if (response.destroyed) return;
    const watcher = new Watcher(response, caller);
    this.#general.set(watcher, this.engine.snapshot.revision);
    response.once('close', () => this.#general.delete(watcher));
    watcher.send(revisionEvent(this.engine.position));
  }

  /** Keeps a stream alive that is not yet to hear anything. Gives the function that lets go of it. */
  hold(caller: Caller, response: ServerResponse, event: Buffer): () => void {
    const watcher = new Watcher(response, caller);
    this.#held.add(watcher);
    watcher.send(event);
    return () => this.#held.delete(watcher);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    for (const [name, listener] of this.#listeners()) this.engine.off(name, listener);
    for (const timer of this.#timers) clearInterval(timer);
    await this.#broadcast();
    await Promise.all([...this.#channels.values()].map((channel) => channel.update()));
    this.#endAll();
  }

  #listeners(): ['advance' | 'reset' | 'tokens' | 'health', () => void][] {
    return [
      ['advance', this.#schedule],
      ['reset', this.#endAll],
      ['tokens', this.#endLapsed],
      ['health', this.#heartbeat],
    ];
  }

  /** After the writer has its answer, and once for any commits that come together. */
  readonly #schedule = (): void => {
    this.#broadcasting ??= nextSlice().then(async () => {
      const { snapshot } = this.engine;
      await this.#broadcast().catch((error: unknown) => {
        this.engine.report('watch hub', error);
        // Some have not been told. They connect again, and so get the present.
        this.#endAll();
      });
      this.#broadcasting = undefined;
      if (this.engine.snapshot !== snapshot) this.#schedule();
    });
  };

  async #broadcast(): Promise<void> {
    const { position } = this.engine;
    const event = revisionEvent(position);
    for (const [watcher, last] of this.#general) {
      if (last >= position.revision) continue;
      this.#general.set(watcher, position.revision);
      watcher.send(event);
    }
    let busy = 0;
    for (const channel of this.#channels.values()) {
      const isFull = channel.update() && ++busy % CHANNELS_PER_SLICE === 0;
      if (isFull || isPauseDue()) await nextSlice();
    }
  }

  #describe(news: News, sides: Sides, position: Position): ReturnType<Describe> {
    if (news === 'refetch') {
      const update = this.#refetchOf(sides, position);
      return () => update;
    }
    const { stored, serving, proposed } = sides;
    const updates = new Map<string, Update | undefined>();
    return ({ target = {} }) => {
      const side = serving?.covers(target.reader, target.bucket) ? proposed : stored;
      if (!side) return undefined;
      const selected = side.entry.hasCases ? side.for(target) : side;
      const key = `${side === stored} ${selected.entry.choice?.key}`;
      if (updates.has(key)) return updates.get(key);
      return this.#updateOf(selected, news, position).then((update) => {
        // Every reader can have a body of its own.
        if (updates.size === MOST_BODIES_KEPT) updates.clear();
        updates.set(key, update);
        return update;
      });
    };
  }

  /** This stream names no reader, so it tells of whatever may concern any. */
  async #refetchOf(sides: Sides, position: Position): Promise<Update | undefined> {
    const aboutOf = async (side: Selected | undefined) => {
      if (side?.entry.hasCases) return `${side.id} ${side.entry.stamp}`;
      return side && (await this.#updateOf(side, OUTPUT_VIEW, position))?.about;
    };
    const stored = await aboutOf(sides.stored);
    const proposed = await aboutOf(sides.proposed);
    if ((stored ?? proposed) === undefined) return undefined;
    const { serving } = sides;
    const rollout = serving && proposed !== stored ? `${proposed} ${serving.key}` : '';
    const event = refetchEvent(position);
    return { about: `${stored} ${rollout}`, event: () => event };
  }

  /** Nothing if the output does not fit the view's format, or its secrets cannot be opened. */
  async #updateOf(
    selected: Selected,
    asked: View,
    position: Position,
  ): Promise<Update | undefined> {
    const { view, masked } = shownAs(asked, [selected], this.engine.vault);
    const output = await this.responses.get(selected, view).catch(unlessUnprintable);
    if (!output) return undefined;
    const delivery = this.notes.deliveryOf(selected, view, output.etag, output.maskedEtag);
    const about = `${selected.id} ${output.etag} ${selected.entry.document.published}`;
    let bytes: Buffer | undefined;
    const print = () => {
      const key = `${about} ${selected.proposal?.id} ${masked} ${formatPosition(position)}`;
      if (this.#events.size === 0) setImmediate(() => this.#events.clear());
      const event =
        this.#events.get(key) ??
        outputEvent(selected, output, position, selected.entry.usesSecrets ? masked : undefined);
      this.#events.set(key, event);
      return event;
    };
    const event = (caller: Caller) => {
      this.notes.noteShown(view, caller);
      bytes ??= print();
      return bytes;
    };
    return { about, delivery, event };
  }

  #forEach(act: (watcher: Listener) => void): void {
    for (const watcher of this.#general.keys()) act(watcher);
    this.#held.forEach(act);
    for (const { watchers } of this.#channels.values()) watchers.forEach(act);
  }

  readonly #heartbeat = (): void => {
    const comment = this.engine.isInTouch ? HEARTBEAT : STALE_HEARTBEAT;
    this.#forEach((watcher) => watcher.heartbeat?.(comment));
  };

  readonly #endLapsed = (): void => this.#forEach((watcher) => watcher.endIfLapsed());

  /** Clients connect again, and learn from the headers if it is another store. */
  readonly #endAll = (): void => this.#forEach((watcher) => watcher.end(true));
}
