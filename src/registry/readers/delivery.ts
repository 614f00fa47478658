import { LRUCache } from 'lru-cache';
import { formatId, formatPlatformInEnv } from '../../core/model/names.js';
import type { Located, ReadTarget } from '../../core/read.js';
import type { RevealRights } from '../../core/reveal-rights.js';
import type { Match } from '../../wire/names.js';
import type { View } from '../views/views.js';

/** A longer one is no app's, and would let a flood of them fill the memory. */
const LONGEST_SELECTOR = 256;
/** Longer ones would not fit a key of the database, and are counted as none. */
const LONGEST_RIGHTS = 1000;

/** What a reader asks for. */
export type Reference = Pick<ReadTarget, 'platform' | 'environment' | 'selector'>;

/** A body, as the list of readers knows it. */
export interface Sent {
  readonly id: string;
  readonly etag: string;
  /** The tag of the view alone. It is the `etag`, unless the body wraps the view in more. */
  readonly content: string;
  readonly view: string;
  readonly revision: number;
  readonly proposal?: string;
  readonly match?: Match;
  /** Whether it holds the value of a secret. `content` and `view` are then of the same with masks. */
  readonly hasSecret?: true;
}

/** All that is noted of a read, whoever makes it. A caller that repeats the read keeps this, and so allocates nothing. */
export interface Delivery {
  readonly reference: Reference;
  /** None if it is too long to list. */
  readonly referenceKey: string | undefined;
  readonly sent: Sent;
  /** The app's own version, or empty. */
  readonly asked: string;
  readonly reveals: RevealRights;
  readonly usageKey: string;
}

export function keyOfReference({ platform, environment, selector }: Reference): string {
  return formatId(formatPlatformInEnv(platform, environment), selector);
}

export function usageKeyOf(id: string, asked: string, reveals: RevealRights): string {
  return `${id} ${asked} ${reveals}`;
}

/** Makes one object of each body, so that the many readers that have it share that. */
export class Deliveries {
  readonly #bodies = new LRUCache<string, Sent>({ max: 2000 });

  of(
    target: ReadTarget,
    { id, snapshot, proposal }: Located,
    view: View,
    etag: string,
    content = etag,
    rights: RevealRights = '',
  ): Delivery {
    const { match, selector } = target;
    const { revision } = proposal?.beside ?? snapshot;
    const isListed = selector.length <= LONGEST_SELECTOR;
    const reveals = rights.length <= LONGEST_RIGHTS ? rights : '';
    const asked = match === 'floor' && isListed ? selector : '';
    return {
      reference: target,
      referenceKey: isListed ? keyOfReference(target) : undefined,
      sent: this.shared({
        id,
        etag,
        content,
        view: (view.revealing?.masked ?? view).key,
        revision,
        proposal: proposal?.id,
        match,
        hasSecret: view.revealing && true,
      }),
      asked,
      reveals,
      usageKey: usageKeyOf(id, asked, reveals),
    };
  }

  shared(sent: Sent): Sent {
    const text = JSON.stringify(sent);
    const known = this.#bodies.get(text);
    if (known) return known;
    // Parsed anew, so that no slice of a URL keeps all of that in memory.
    const copy: Sent = JSON.parse(text);
    this.#bodies.set(text, copy);
    return copy;
  }
}
