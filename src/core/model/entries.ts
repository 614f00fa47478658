import { Map as PersistentMap } from 'immutable';
import type { Entry } from '../output/entry.js';

const PAGE_BITS = 8;
const IN_PAGE = 2 ** PAGE_BITS - 1;

type Page = (Entry | undefined)[];

/**
 * The entries of a snapshot, by id. An id also keeps one number, its slot, for as long as it exists.
 * Slots are in pages that snapshots share, so a cascade replaces thousands without hashing any.
 */
export class Entries {
  static readonly NONE = new Entries(PersistentMap(), [], 0);

  /** @param slotCount How many have been given out. That of a deleted id is not used again. */
  constructor(
    protected slots: PersistentMap<string, number>,
    protected readonly pages: Page[],
    public slotCount: number,
  ) {}

  get size(): number {
    return this.slots.size;
  }

  has(id: string): boolean {
    return this.slots.has(id);
  }

  get(id: string): Entry | undefined {
    const slot = this.slots.get(id);
    return slot === undefined ? undefined : this.at(slot);
  }

  slotOf(id: string): number | undefined {
    return this.slots.get(id);
  }

  at(slot: number): Entry | undefined {
    return this.pages[slot >> PAGE_BITS]?.[slot & IN_PAGE];
  }

  keys(): Iterable<string> {
    return this.slots.keys();
  }

  map<Result>(convert: (entry: Entry) => Result): PersistentMap<string, Result> {
    return this.slots.map((slot) => convert(this.at(slot) as Entry));
  }

  /** A copy to change. It leaves these entries as they are. */
  draft(): EntriesDraft {
    return new EntriesDraft(this.slots.asMutable(), this.pages.slice(), this.slotCount);
  }
}

export class EntriesDraft extends Entries {
  readonly #isCopied: boolean[] = [];

  /** Gives an id a slot, unless it has one. */
  reserve(id: string): number {
    const slot = this.slots.get(id) ?? this.slotCount++;
    this.slots.set(id, slot);
    return slot;
  }

  set(slot: number, entry: Entry | undefined): void {
    const index = slot >> PAGE_BITS;
    if (!this.#isCopied[index]) {
      this.pages[index] = this.pages[index]?.slice() ?? [];
      this.#isCopied[index] = true;
    }
    (this.pages[index] as Page)[slot & IN_PAGE] = entry;
  }

  delete(id: string): void {
    const slot = this.slots.get(id);
    if (slot !== undefined) this.set(slot, undefined);
    this.slots.delete(id);
  }

  finish(): Entries {
    return new Entries(this.slots.asImmutable(), this.pages, this.slotCount);
  }
}
