import { Map as PersistentMap } from 'immutable';
import type { Entry } from '../output/entry.js';
import type { VersionId } from './ids.js';
import { Slots } from './slots.js';

/** The entries of a snapshot, by id. An id also keeps one number, its slot, for as long as it exists. */
export class Entries {
  static readonly NONE = new Entries(PersistentMap(), new Slots(), 0);

  /** @param slotCount How many have been given out. That of a deleted id is not used again. */
  constructor(
    protected slots: PersistentMap<string, number>,
    protected readonly bySlot: Slots<Entry>,
    public slotCount: number,
  ) {}

  get size(): number {
    return this.slots.size;
  }

  has(id: VersionId): boolean {
    return this.slots.has(id);
  }

  get(id: VersionId): Entry | undefined {
    const slot = this.slots.get(id);
    return slot === undefined ? undefined : this.at(slot);
  }

  slotOf(id: VersionId): number | undefined {
    return this.slots.get(id);
  }

  at(slot: number): Entry | undefined {
    return this.bySlot.at(slot);
  }

  keys(): Iterable<string> {
    return this.slots.keys();
  }

  map<Result>(convert: (entry: Entry) => Result): PersistentMap<string, Result> {
    return this.slots.map((slot) => convert(this.at(slot) as Entry));
  }

  /** A copy to change. It leaves these entries as they are. */
  draft(): EntriesDraft {
    return new EntriesDraft(this.slots.asMutable(), this.bySlot.copy(), this.slotCount);
  }
}

export class EntriesDraft extends Entries {
  /** Gives an id a slot, unless it has one. */
  reserve(id: VersionId): number {
    const slot = this.slots.get(id) ?? this.slotCount++;
    this.slots.set(id, slot);
    return slot;
  }

  set(slot: number, entry: Entry | undefined): void {
    this.bySlot.set(slot, entry);
  }

  delete(id: VersionId): void {
    const slot = this.slots.get(id);
    if (slot !== undefined) this.set(slot, undefined);
    this.slots.delete(id);
  }

  finish(): Entries {
    return new Entries(this.slots.asImmutable(), this.bySlot, this.slotCount);
  }
}
