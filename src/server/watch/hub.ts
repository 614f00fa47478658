import type { ServerResponse } from 'node:http';
import { StemmaError } from '../../core/errors.js';
import { platformOf } from '../../core/model/names.js';
import type { Platform } from '../../core/model/platform.js';
import { type Entry, findPlatform } from '../../core/model/snapshot.js';
import { type Match, selectEntry } from '../../core/read.js';
import type { Engine } from '../../registry/engine.js';
import type { Caller } from '../access/caller.js';
import type { ResponseCache } from '../response-cache.js';
import { outputEvent, refetchEvent, revisionEvent } from './events.js';
import { Watcher } from './watcher.js';

const HEARTBEAT_MS = 15_000;
/** How soon a stream ends after its token expires. */
const EXPIRY_CHECK_MS = 500;

export interface Topic {
  readonly reference: string;
  readonly match: Match | undefined;
  /** The output itself, or only that it has changed. */
  readonly tells: 'output' | 'refetch';
}

/** All who watch the same topic, and what they were last told. */
interface Channel extends Topic {
  readonly watchers: Set<Watcher>;
  platform: Platform | undefined;
  entry: Entry;
  etag: string;
}

/** Turns commits into server-sent events, each printed once however many watch. */
export class WatchHub {
  readonly #channels = new Map<string, Channel>();
  /** Those who want to hear of every revision. */
  readonly #general = new Set<Watcher>();
  /** Those who wait for this server to catch up with them. */
  readonly #held = new Set<Watcher>();
  /** By id, for the current revision. They last one turn of the event loop. */
  readonly #events = new Map<string, Buffer>();
  readonly #timers: readonly NodeJS.Timeout[];
  #scheduled: NodeJS.Immediate | undefined;

  constructor(
    private readonly engine: Engine,
    private readonly responses: ResponseCache,
  ) {
    engine.on('advance', this.#schedule).on('reset', this.#endAll).on('tokens', this.#dropLapsed);
    this.#timers = [
      setInterval(this.#dropLapsed, EXPIRY_CHECK_MS).unref(),
      setInterval(() => this.#forEach((watcher) => watcher.heartbeat()), HEARTBEAT_MS).unref(),
    ];
  }

  get size(): number {
    let size = this.#general.size + this.#held.size;
    for (const { watchers } of this.#channels.values()) size += watchers.size;
    return size;
  }

  /** @param open Starts the response, once the reference is known to select something. */
  add(topic: Topic, caller: Caller, open: (entry: Entry) => ServerResponse): void {
    const { reference, match, tells } = topic;
    // Those who watch already must hear of a commit before the channel counts it as told.
    if (this.#scheduled) this.#broadcast();
    const { snapshot } = this.engine;
    const entry = selectEntry(snapshot, reference, match);
    const response = open(entry);
    if (response.destroyed) return;

    const key = `${tells} ${match} ${reference}`;
    const channel = this.#channels.get(key) ?? {
      ...topic,
      watchers: new Set(),
      platform: findPlatform(snapshot, platformOf(reference)),
      entry,
      etag: this.responses.get(entry, 'output').etag,
    };
    const watcher = new Watcher(response, caller);
    this.#channels.set(key, channel);
    channel.watchers.add(watcher);
    response.once('close', () => {
      channel.watchers.delete(watcher);
      if (channel.watchers.size === 0) this.#channels.delete(key);
    });
    watcher.send(this.#eventFor(channel, entry));
  }

  addGeneral(caller: Caller, response: ServerResponse): void {
    if (this.#scheduled) this.#broadcast();
    if (response.destroyed) return;
    const watcher = new Watcher(response, caller);
    this.#general.add(watcher);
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

  close(): void {
    if (this.#scheduled) this.#broadcast();
    this.engine
      .off('advance', this.#schedule)
      .off('reset', this.#endAll)
      .off('tokens', this.#dropLapsed);
    for (const timer of this.#timers) clearInterval(timer);
    this.#endAll();
  }

  /** After the writer has its answer, and once for any commits that come together. */
  readonly #schedule = (): void => {
    this.#events.clear();
    this.#scheduled ??= setImmediate(() => this.#broadcast());
  };

  #broadcast(): void {
    clearImmediate(this.#scheduled);
    this.#scheduled = undefined;
    const revision = revisionEvent(this.engine.position);
    for (const watcher of this.#general) watcher.send(revision);
    for (const channel of this.#channels.values()) {
      const entry = this.#reselect(channel);
      if (entry === channel.entry) continue;
      if (!entry) {
        for (const watcher of channel.watchers) watcher.end();
        continue;
      }
      const { etag } = this.responses.get(entry, 'output');
      const isNews =
        entry.id !== channel.entry.id ||
        etag !== channel.etag ||
        entry.document.published !== channel.entry.document.published;
      Object.assign(channel, { entry, etag });
      if (!isNews) continue;
      const event = this.#eventFor(channel, entry);
      for (const watcher of channel.watchers) watcher.send(event);
    }
  }

  #reselect(channel: Channel): Entry | undefined {
    const { snapshot } = this.engine;
    const platform = findPlatform(snapshot, platformOf(channel.reference));
    if (platform === channel.platform) return snapshot.entries.get(channel.entry.id);
    channel.platform = platform;
    try {
      return selectEntry(snapshot, channel.reference, channel.match);
    } catch (error) {
      if (error instanceof StemmaError) return undefined;
      throw error;
    }
  }

  #eventFor({ tells }: Topic, entry: Entry): Buffer {
    if (tells === 'refetch') return refetchEvent(this.engine.position);
    const known = this.#events.get(entry.id);
    if (known) return known;
    const event = outputEvent(entry, this.responses.get(entry, 'output'), this.engine.position);
    if (this.#events.size === 0) setImmediate(() => this.#events.clear());
    this.#events.set(entry.id, event);
    return event;
  }

  #forEach(act: (watcher: Watcher) => void): void {
    this.#general.forEach(act);
    this.#held.forEach(act);
    for (const { watchers } of this.#channels.values()) watchers.forEach(act);
  }

  readonly #dropLapsed = (): void => this.#forEach((watcher) => watcher.dropIfLapsed());

  /** Clients connect again, and learn from the headers if it is another store. */
  readonly #endAll = (): void => {
    this.#forEach((watcher) => watcher.end());
    this.#schedule();
  };
}
