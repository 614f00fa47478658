import { Queue } from '../../support/queue.js';
import type { Served } from './feed.js';

/** Where a copy is kept. A write must replace the old text whole, or not at all. */
export interface Shelf {
  read(): Promise<string | null>;
  write(text: string): Promise<void>;
}

const FORMAT = 1;

/** The last state that a server gave, kept for the next start. With no shelf, it keeps nothing. */
export class LastGoodCopy {
  #saved: Served | undefined;
  #newest: Served | undefined;
  readonly #writes = new Queue();

  /**
   * @param subject What it is a copy of, so that it never stands in for anything else.
   * @param holder The token, or who it stands for.
   * @param asker The reader's name or bucket.
   */
  constructor(
    private readonly shelf: Shelf | undefined,
    private readonly subject: string,
    private readonly holder: string,
    private readonly asker: string | number | undefined,
    private readonly report: (error: unknown) => void,
  ) {}

  /** Gives nothing if the copy is missing, damaged, of another subject or context, or of a newer format. */
  async load(context: Served['context']): Promise<Served | undefined> {
    try {
      const { format, subject, state, checksum } = JSON.parse((await this.shelf?.read()) ?? '');
      const wanted = this.#subjectOf({ ...state, context });
      if (format === FORMAT && subject === wanted && checksum === checksumOf(state))
        this.#saved = state;
    } catch {
      // Starting without a copy is always safe.
    }
    return this.#saved;
  }

  /** Of states that come faster than they can be written, only the newest is. */
  save(next: Served): Promise<void> {
    // Only a value that has stood its trial gets here.
    this.#newest = { ...next, trial: undefined };
    return this.#writes.run(async () => {
      const state = this.#newest ?? next;
      if (!this.shelf || (this.#saved && isSame(state, this.#saved))) return;
      const copy = {
        format: FORMAT,
        subject: this.#subjectOf(state),
        state,
        checksum: checksumOf(state),
      };
      try {
        await this.shelf.write(JSON.stringify(copy));
        this.#saved = state;
      } catch (error) {
        this.report(error);
      }
    });
  }

  /** Resolves once the writes so far are over. */
  saved(): Promise<void> {
    return this.#writes.drained();
  }

  #subjectOf({ id, context, hasCases }: Served): string {
    // Where the token chose the environment, another token may mean another.
    const isByDefault = id.includes('@') && !this.subject.includes('@');
    return [
      this.subject,
      isByDefault && `for ${hashOf(this.holder)}`,
      context && `with ${context}`,
      // With no cases, a reader whose name has changed can still start from its copy.
      hasCases && this.asker !== undefined && `as ${JSON.stringify(this.asker)}`,
    ]
      .filter(Boolean)
      .join(' ');
  }
}

/** By content too: a store that was put back from a copy gives one revision to two values. */
function isSame(a: Served, b: Served): boolean {
  const fields = [
    'store',
    'revision',
    'id',
    'etag',
    'url',
    'position',
    'published',
    'context',
    'hasCases',
  ] as const;
  return fields.every((field) => a[field] === b[field]);
}

function checksumOf({ store, revision, id, etag, text }: Served): number {
  return hashOf(JSON.stringify([store, revision, id, etag, text]));
}

/** FNV-1a. It guards against accidents only, and browsers offer no hash outside HTTPS. */
function hashOf(all: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < all.length; index++)
    hash = Math.imul(hash ^ all.charCodeAt(index), 0x01000193);
  return hash >>> 0;
}
