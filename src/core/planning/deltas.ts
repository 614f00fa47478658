import { ADDED_OR_REMOVED, type Delta } from '../../json/delta.js';
import type { Entries } from '../model/entries.js';
import type { Entry } from '../output/entry.js';
import { Family, type Tree } from './family.js';

/** The outputs that a cascade changes, and where. By slot: a map by id would double its time. */
export class Deltas {
  /** Parents first. */
  readonly ids: string[] = [];
  /** For each of the ids. A family can work out the delta of its member when that is wanted. */
  readonly #sources: (Delta | Family)[] = [];
  /** By slot, one more than the index in those lists. */
  readonly #numbers: Uint32Array;
  readonly #deleted = new Set<string>();
  /** By slot, how the merged tree changed, where there are placeholders. */
  readonly #merged = new Map<number, Delta | Family | undefined>();

  /** @param entries With a slot for every id that there is afterwards. */
  constructor(private readonly entries: Entries) {
    this.#numbers = new Uint32Array(entries.slotCount);
  }

  add(id: string, slot: number, source: Delta | Family): void {
    this.ids.push(id);
    this.#numbers[slot] = this.#sources.push(source);
  }

  /** For an entry with placeholders, whose heirs see another change than its readers do. */
  addMerged(slot: number, source: Delta | Family | undefined): void {
    this.#merged.set(slot, source);
  }

  /** @param listed How it is to be listed, if not by its plain id. */
  addDeleted(id: string, listed = id): void {
    this.ids.push(listed);
    this.#sources.push(ADDED_OR_REMOVED);
    this.#deleted.add(id);
  }

  has(id: string): boolean {
    return this.get(id) !== undefined;
  }

  /** @param id A plain one, even among the deltas of an environment. */
  get(id: string, tree: Tree = 'filled'): Delta | undefined {
    const slot = this.entries.slotOf(id);
    if (slot === undefined) return this.#deleted.has(id) ? ADDED_OR_REMOVED : undefined;
    const source =
      tree === 'merged' && this.#merged.has(slot)
        ? this.#merged.get(slot)
        : this.#sources[(this.#numbers[slot] as number) - 1];
    return source instanceof Family
      ? source.deltaOf((this.entries.at(slot) as Entry).document)
      : source;
  }
}
