/**
 * A whole number of any size: a `number` while that is exact, and a `bigint` only beyond.
 * Each value thus has one representation, so `===` and `<` both work on any two.
 */
export type Numeral = number | bigint;

export function toNumeral(digits: string): Numeral {
  const value = Number(digits);
  return value <= Number.MAX_SAFE_INTEGER ? value : BigInt(digits);
}

/** Whether the value is a whole number in its one representation. */
export function isNumeral(value: unknown): value is Numeral {
  if (typeof value === 'number') return Number.isSafeInteger(value) && value >= 0;
  return typeof value === 'bigint' && value > Number.MAX_SAFE_INTEGER;
}

export function increment(value: Numeral): Numeral {
  return typeof value === 'number' && value < Number.MAX_SAFE_INTEGER
    ? value + 1
    : BigInt(value) + 1n;
}
