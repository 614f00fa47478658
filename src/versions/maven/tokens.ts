import type { Ordering } from '../algebra/order.js';
import type { Numeral } from '../numeral.js';
import { numeralKey, wordKey } from '../order-key.js';

/** Starts a section: Maven nests the rest of the version in a list of its own there. */
export const SECTION = null;

/** A number, a lower-case word, or the start of a section: `1.2-rc1` is `1 2 § rc § 1`. */
export type Token = Numeral | string | typeof SECTION;

/** What `ga`, `final` and `release` stand for. */
const RELEASE = '';

/** Ascending. Any other word comes after these. */
const QUALIFIERS = ['alpha', 'beta', 'milestone', 'rc', 'snapshot', RELEASE, 'sp'];

const SYNONYMS = new Map([
  ['cr', 'rc'],
  ['ga', RELEASE],
  ['final', RELEASE],
  ['release', RELEASE],
]);

const INITIALS = new Map([
  ['a', 'alpha'],
  ['b', 'beta'],
  ['m', 'milestone'],
]);

/** The token for a word. An initial counts as a qualifier only right before a digit: `M1`. */
export function wordToken(text: string, precedesDigit: boolean): string {
  const word = text.toLowerCase();
  return (precedesDigit ? INITIALS.get(word) : undefined) ?? SYNONYMS.get(word) ?? word;
}

/** Whether the token means nothing at the end of a section, as in `1.0` and `1-final`. */
export function isPadding(token: Token | undefined): boolean {
  return token === 0 || token === RELEASE;
}

export function marksPrerelease(token: Token): boolean {
  return typeof token === 'string' && rank(token) < rank(RELEASE);
}

/**
 * Compares two versions at their first difference. Neither may end in padding or a bare section.
 *
 * Maven's own comparison has cycles, such as `1.0.alpha.1 < 1 < 1-sp < 1.0.alpha.1`: against the
 * end of a version it weighs all that follows, but against a token only the next token. Weighing
 * all that follows first, in both cases, makes the order total.
 */
export function compareTokens(a: readonly Token[], b: readonly Token[]): Ordering {
  let index = 0;
  while (index < a.length && a[index] === b[index]) index++;

  const left = a[index];
  const right = b[index];
  const leans = lean(a, index) - lean(b, index);
  if (leans !== 0) return leans < 0 ? -1 : 1;
  if (left === undefined || right === undefined) return 0;
  return precedes(left, right) ? -1 : 1;
}

/** A text that sorts as `compareTokens` does: before each token, how it and those after it lean. */
export function tokensKey(tokens: readonly Token[]): string {
  const pieces = ['='];
  let leaning = '=';
  for (const token of tokens.toReversed()) {
    if (token !== SECTION && !isPadding(token)) leaning = marksPrerelease(token) ? '<' : '>';
    if (typeof token === 'string') pieces.push(`${leaning}a${rank(token)}${wordKey(token)}`);
    else pieces.push(token === SECTION ? `${leaning}b` : `${leaning}c${numeralKey(token)}`);
  }
  return pieces.reverse().join('');
}

/** Whether the tokens from `start` on lower a version or raise it. */
function lean(tokens: readonly Token[], start: number): Ordering {
  for (let index = start; ; index++) {
    const token = tokens[index];
    if (token === undefined) return 0;
    if (token !== SECTION && !isPadding(token)) return marksPrerelease(token) ? -1 : 1;
  }
}

/** For two different tokens: words come first, then a section, then numbers. */
function precedes(a: Token, b: Token): boolean {
  if (typeof a === 'string') {
    if (typeof b !== 'string') return true;
    return rank(a) === rank(b) ? a < b : rank(a) < rank(b);
  }
  if (typeof b === 'string' || b === SECTION) return false;
  return a === SECTION || a < b;
}

function rank(word: string): number {
  const index = QUALIFIERS.indexOf(word);
  return index < 0 ? QUALIFIERS.length : index;
}
