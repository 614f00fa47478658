// For `a < b`, JavaScript asks each side for a primitive with the hint "number", and if both give text,
// it compares that. So a version gives a text that sorts as its precedence does.

import type { Identifier } from './identifiers.js';
import type { Numeral } from './numeral.js';

/** Ends a word, and sorts below every character of one. */
const END_OF_WORD = '\0';

export function numeralKey(value: Numeral): string {
  const digits = String(value);
  return String(digits.length).padStart(9, '0') + digits;
}

export function wordKey(word: string): string {
  return word + END_OF_WORD;
}

/** By SemVer's rule: the numbers, then a pre-release below its release. */
export function precedenceKey(
  numbers: readonly Numeral[],
  prerelease: readonly Identifier[],
): string {
  const labels = prerelease.map((each) =>
    typeof each === 'string' ? `w${wordKey(each)}` : `n${numeralKey(each)}`,
  );
  return `v${numbers.map(numeralKey).join('')}${labels.join('') || 'z'}`;
}
