const MAX_ENTRIES = 1000;
const MAX_TEXT_LENGTH = 128;

/** Remembers what a pure parser made of recent short texts, in bounded memory. */
export function memoize<T extends object>(parse: (text: string) => T): (text: string) => T {
  const parsed = new Map<string, T>();
  return (text) => {
    if (text.length > MAX_TEXT_LENGTH) return parse(text);
    let value = parsed.get(text);
    if (value === undefined) {
      value = parse(text);
      // Starting over, rather than tracking use, keeps a hit to one look-up.
      if (parsed.size >= MAX_ENTRIES) parsed.clear();
      parsed.set(text, value);
    }
    return value;
  };
}
