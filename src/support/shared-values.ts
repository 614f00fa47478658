const MOST_VALUES = 8192;
const MOST_CHARACTERS = 4 * 2 ** 20;

/** Gives those who ask with the same key the same value, as a rule. It holds only so many. */
export class SharedValues<Value> {
  readonly #values = new Map<string, Value>();
  #characters = 0;

  get(key: string, create: () => Value): Value {
    const known = this.#values.get(key);
    if (known) return known;
    // Starting over needs no bookkeeping, and what is common is back at once.
    if (this.#values.size === MOST_VALUES || this.#characters > MOST_CHARACTERS) {
      this.#values.clear();
      this.#characters = 0;
    }
    const value = create();
    this.#values.set(key, value);
    this.#characters += key.length;
    return value;
  }
}
