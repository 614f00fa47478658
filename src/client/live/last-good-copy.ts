import { Queue } from '../../support/queue.js';
import type { State } from './source.js';

/** Where a copy is kept. A write must replace the old text whole, or not at all. */
export interface Shelf {
  read(): Promise<string | null>;
  write(text: string): Promise<void>;
}

const FORMAT = 1;

/** The last state that a server gave, kept for the next start. With no shelf, it keeps nothing. */
export class LastGoodCopy {
  #saved: State | undefined;
  #newest: State | undefined;
  readonly #writes = new Queue();

  /** @param subject What it is a copy of, so that it never stands in for anything else. */
  constructor(
    private readonly shelf: Shelf | undefined,
    private readonly subject: string,
    private readonly report: (error: unknown) => void,
  ) {}

  /** Gives nothing if the copy is missing, damaged, of another subject or of a newer format. */
  async load(): Promise<State | undefined> {
    try {
      const { format, subject, state, checksum } = JSON.parse((await this.shelf?.read()) ?? '');
      if (format === FORMAT && subject === this.subject && checksum === checksumOf(state))
        this.#saved = state;
    } catch {
      // Starting without a copy is always safe.
    }
    return this.#saved;
  }

  /** Of states that come faster than they can be written, only the newest is. */
  save(next: State): Promise<void> {
    this.#newest = next;
    return this.#writes.run(async () => {
      const state = this.#newest ?? next;
      if (
        !this.shelf ||
        (state.store === this.#saved?.store && state.revision === this.#saved.revision)
      )
        return;
      const copy = { format: FORMAT, subject: this.subject, state, checksum: checksumOf(state) };
      try {
        await this.shelf.write(JSON.stringify(copy));
        this.#saved = state;
      } catch (error) {
        this.report(error);
      }
    });
  }
}

/** FNV-1a. It guards against accidents only, and browsers offer no hash outside HTTPS. */
function checksumOf({ store, revision, id, etag, text }: State): number {
  const all = JSON.stringify([store, revision, id, etag, text]);
  let hash = 0x811c9dc5;
  for (let index = 0; index < all.length; index++)
    hash = Math.imul(hash ^ all.charCodeAt(index), 0x01000193);
  return hash >>> 0;
}
