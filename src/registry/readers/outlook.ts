import { LRUCache } from 'lru-cache';
import { StemmaError } from '../../core/errors.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import { locateIn, type ReadTarget } from '../../core/read.js';
import type { Task } from '../../support/task.js';
import { etagOfView } from '../views/etag.js';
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

/** Whether a body is what each side would give now. */
interface Fit {
  readonly isStored: boolean;
  readonly isProposed: boolean;
  readonly rollout: Rollout | undefined;
}

/** The tags of outputs, so that one is printed once however often the readers are listed. */
export class Tags {
  readonly #known = new LRUCache<string, string>({ max: 50_000 });

  /** What reading a reference in a snapshot would give, in the manner of an earlier read. Nothing if that would fail. */
  *bodyIn(
    snapshot: Snapshot,
    reference: Reference,
    { match, view }: Sent,
  ): Task<string | undefined> {
    try {
      const { id, entry } = locateIn(snapshot, { ...reference, match });
      const key = `${view} ${entry.id} ${entry.stamp}`;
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

/** The same text for the same body. What Spring's route wraps around its view names the version. */
export function bodyOf({ id, view, content }: Pick<Sent, 'id' | 'view' | 'content'>): string {
  return view === 'spring' ? `${id} ${content}` : content;
}

/** What the readers of one reference would be sent now. It is worked out once for each body that they have. */
export class Outlook {
  readonly #fits = new Map<Sent, Fit>();

  constructor(
    private readonly served: Served,
    private readonly tags: Tags,
    private readonly reference: Reference,
  ) {}

  *#fitOf(sent: Sent): Task<Fit> {
    const { served, tags, reference } = this;
    const known = this.#fits.get(sent);
    if (known) return known;
    const rollout = served.servingOf(reference);
    const fit = {
      rollout,
      isStored: bodyOf(sent) === (yield* tags.bodyIn(served.snapshot, reference, sent)),
      isProposed:
        rollout !== undefined &&
        bodyOf(sent) === (yield* tags.bodyIn(rollout.candidate, reference, sent)),
    };
    this.#fits.set(sent, fit);
    yield;
    return fit;
  }

  *isBehind(reader: Reader): Task<boolean> {
    // While this pauses, the reader may be sent another.
    for (;;) {
      const { sent } = reader;
      const { rollout, isStored, isProposed } = yield* this.#fitOf(sent);
      if (sent.etag !== reader.sent.etag) continue;
      return reader.state === 'refused' || !(rollout?.covers(reader.name) ? isProposed : isStored);
    }
  }
}
