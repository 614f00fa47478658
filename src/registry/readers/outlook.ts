import { LRUCache } from 'lru-cache';
import { StemmaError, unlessRefused } from '../../core/errors.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import type { Entry } from '../../core/output/entry.js';
import { type Located, locateIn, type ReadTarget } from '../../core/read.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { etagOfView } from '../views/etag.js';
import { entryFor } from '../views/for-reader.js';
import { viewByKey } from '../views/views.js';
import type { Reference, Sent } from './delivery.js';
import type { Reader } from './reader.js';

/** The store, and the rollouts beside it, at one revision. */
export interface Served {
  readonly snapshot: Snapshot;
  servingOf(target: ReadTarget): Rollout | undefined;
}

interface Rollout {
  readonly id: string;
  readonly candidate: Snapshot;
  covers(reader: string): boolean;
}

/** The tags of outputs, so that one is printed once however often the readers are listed. */
export class Tags {
  readonly #known = new LRUCache<string, string>({ max: 50_000 });

  /** Nothing if it cannot be printed so. */
  *bodyOf(id: string, entry: Entry, view: string): Task<string | undefined> {
    try {
      const key = `${view} ${entry.id} ${entry.stamp} ${entry.choice?.key}`;
      const shown = viewByKey(view);
      const content =
        this.#known.get(key) ?? (yield* etagOfView(shown, entry, yield* shown.print(entry)));
      this.#known.set(key, content);
      return bodyOf({ id, view, content });
    } catch (error) {
      if (error instanceof StemmaError) return undefined;
      throw error;
    }
  }
}

/** What one snapshot would give the readers of one reference, each in the manner of its last read. */
export class Bodies {
  readonly #located = new Map<Sent['match'], Located | undefined>();
  /** By the body that they have. Without cases, all those readers would get the same. */
  readonly #known = new Map<Sent, string | undefined>();

  constructor(
    private readonly snapshot: Snapshot,
    private readonly tags: Tags,
  ) {}

  /** Nothing if that read would fail. */
  *of(reader: Reader, sent: Sent): Task<string | undefined> {
    if (this.#known.has(sent)) return this.#known.get(sent);
    const target = targetOfReader(reader, sent);
    if (!this.#located.has(sent.match))
      this.#located.set(
        sent.match,
        unlessRefused(() => locateIn(this.snapshot, target)),
      );
    const located = this.#located.get(sent.match);
    const body =
      located && (yield* this.tags.bodyOf(located.id, entryFor(located, target), sent.view));
    if (!located?.entry.hasCases) this.#known.set(sent, body);
    if (isPauseDue()) yield;
    return body;
  }
}

export function targetOfReader({ reference, name, context }: Reader, { match }: Sent): ReadTarget {
  return { ...reference, match, reader: name, context };
}

/** The same text for the same body. What Spring's route wraps around its view names the version. */
export function bodyOf({ id, view, content }: Pick<Sent, 'id' | 'view' | 'content'>): string {
  return view === 'spring' ? `${id} ${content}` : content;
}

/** What the readers of one reference would be sent now. */
export class Outlook {
  readonly #rollout: Rollout | undefined;
  readonly #stored: Bodies;
  readonly #proposed: Bodies | undefined;

  constructor(served: Served, tags: Tags, reference: Reference) {
    this.#rollout = served.servingOf(reference);
    this.#stored = new Bodies(served.snapshot, tags);
    this.#proposed = this.#rollout && new Bodies(this.#rollout.candidate, tags);
  }

  *isBehind(reader: Reader): Task<boolean> {
    const bodies = (this.#rollout?.covers(reader.name) && this.#proposed) || this.#stored;
    // While this pauses, the reader may be sent another.
    for (;;) {
      const { sent } = reader;
      const body = yield* bodies.of(reader, sent);
      if (sent.etag === reader.sent.etag)
        return reader.state === 'refused' || body !== bodyOf(sent);
    }
  }
}
