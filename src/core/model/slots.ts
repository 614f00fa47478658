/** Small, since the entries of an environment are scattered, and each page with one is copied whole. */
const PAGE_BITS = 5;
const IN_PAGE = 2 ** PAGE_BITS - 1;

type Page<Value> = (Value | undefined)[];

/** Values by a small number, in pages that copies share, so thousands are replaced without hashing. */
export class Slots<Value> {
  readonly #isOwn: boolean[] = [];

  constructor(private readonly pages: Page<Value>[] = []) {}

  at(slot: number): Value | undefined {
    return this.pages[slot >> PAGE_BITS]?.[slot & IN_PAGE];
  }

  filled(): number[] {
    return this.pages.flatMap((page, index) =>
      page.flatMap((value, place) => (value === undefined ? [] : [(index << PAGE_BITS) + place])),
    );
  }

  /** Those of the slots that have a value. */
  among(slots: readonly number[]): number[] {
    const found: number[] = [];
    for (const slot of slots) if (this.at(slot) !== undefined) found.push(slot);
    return found;
  }

  /** To be changed, in place of this one, which must stay as it is from now on. */
  copy(): Slots<Value> {
    return new Slots(this.pages.slice());
  }

  set(slot: number, value: Value | undefined): void {
    const index = slot >> PAGE_BITS;
    if (!this.#isOwn[index]) {
      this.pages[index] = this.pages[index]?.slice() ?? [];
      this.#isOwn[index] = true;
    }
    (this.pages[index] as Page<Value>)[slot & IN_PAGE] = value;
  }
}
