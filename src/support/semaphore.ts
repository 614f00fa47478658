/** Shares out a fixed amount, such as bytes of memory, first come first served. */
export class Semaphore {
  #free: number;
  readonly #waiting: { amount: number; start: () => void }[] = [];

  constructor(private readonly total: number) {
    this.#free = total;
  }

  get isWanted(): boolean {
    return this.#waiting.length > 0;
  }

  /** Waits for room, and gives the function that frees it. More than the total waits to be alone. */
  async take(wanted: number): Promise<() => void> {
    let amount = Math.min(wanted, this.total);
    await new Promise<void>((start) => {
      this.#waiting.push({ amount, start });
      this.#startWhatFits();
    });
    return () => {
      this.#free += amount;
      amount = 0;
      this.#startWhatFits();
    };
  }

  #startWhatFits(): void {
    for (let next = this.#waiting[0]; next && next.amount <= this.#free; next = this.#waiting[0]) {
      this.#waiting.shift();
      this.#free -= next.amount;
      next.start();
    }
  }
}
