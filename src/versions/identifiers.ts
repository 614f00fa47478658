import type { Ordering } from './algebra/order.js';
import { type Numeral, toNumeral } from './numeral.js';

/** One dot-separated part of a pre-release: `rc` or `1` in `1.0.0-rc.1`. */
export type Identifier = Numeral | string;

/** Shared by every version that has no pre-release or no build. */
export const NO_IDENTIFIERS: readonly never[] = Object.freeze([]);

/** SemVer's rule: numbers by value and below words, words by ASCII, a prefix first. */
export function compareIdentifiers(a: readonly Identifier[], b: readonly Identifier[]): Ordering {
  for (let index = 0; ; index++) {
    const left = a[index];
    const right = b[index];
    if (left === undefined) return right === undefined ? 0 : -1;
    if (right === undefined) return 1;
    if (left === right) continue;
    if (typeof left === 'string') return typeof right === 'string' && left < right ? -1 : 1;
    return typeof right === 'string' || left < right ? -1 : 1;
  }
}

/**
 * Orders build metadata, to break ties in precedence. Only identical builds compare as equal:
 * two that differ just in leading zeros are ordered as text.
 *
 * @example
 * compareBuilds([], ['45']); // -1
 * compareBuilds(['45'], ['100']); // -1
 * compareBuilds(['01'], ['1']); // -1
 */
export function compareBuilds(a: readonly string[], b: readonly string[]): Ordering {
  if (a === b) return 0;
  return compareIdentifiers(a.map(toIdentifier), b.map(toIdentifier)) || compareIdentifiers(a, b);
}

const DIGITS = /^\d+$/;

export function toIdentifier(text: string): Identifier {
  return DIGITS.test(text) ? toNumeral(text) : text;
}
