// Words for what went wrong in a JSON text. Nothing here runs on valid input.

import { excerpt, JsonError, mergeConflict } from './errors.js';
import { placeAt } from './place.js';

export type Expectation = 'value' | 'key' | 'colon' | 'next_member' | 'next_item' | 'end';

const EXPECTED: Record<Expectation, string> = {
  value: 'a value',
  key: 'a key in double quotes',
  colon: '":" after the key',
  next_member: '"," or "}"',
  next_item: '"," or "]"',
  end: 'the end of the text',
};

/** How a text may go on, and what to tell its author. The first match wins. */
type Mistakes = readonly (readonly [pattern: RegExp, advice: string])[];

const ANYWHERE: Mistakes = [
  [/^'/, 'JSON needs double quotes, not single quotes'],
  [/^[‘’“”„]/, 'JSON needs straight double quotes, not curly quotes'],
  [/^\u00A0/, 'found a no-break space (U+00A0); use an ordinary space'],
  [/^#/, 'comments in JSON start with //, not #'],
];

const MISSING_COMMA = 'a comma is missing before this';

/** The same, given the quoted word that stands in place of a value. */
const BAD_VALUES: Mistakes = [
  [/^[-+]?(NaN|Infinity|undefined)$/, 'has no JSON form; use null or a string'],
  [/^(true|false|null)$/i, 'must be written in lower case'],
  [/^None$/, 'is written null in JSON'],
  [/^-?0\d+$/, 'has a leading zero; drop it, or put the value in double quotes'],
  [/^[-+.\d]/, 'is not a JSON number; correct it, or put it in double quotes'],
  [/^\p{L}/u, 'is not a JSON value; put text in double quotes'],
];

const WORD = /^[\p{L}\p{N}_$@.+-]+/u;
const INVISIBLE = /^[\p{C}\p{Z}]/u;

export function syntaxError(text: string, offset: number, reason: string): JsonError {
  return new JsonError('syntax_error', reason, placeAt(text, offset));
}

export function unexpected(text: string, offset: number, expectation: Expectation): JsonError {
  const rest = text.slice(offset, offset + 100);
  if (/^(<{7}|={7}|>{7})/.test(rest)) return mergeConflict(placeAt(text, offset));
  return syntaxError(text, offset, adviceFor(rest, ANYWHERE) ?? explain(rest, expectation));
}

function explain(rest: string, expectation: Expectation): string {
  const word = WORD.exec(rest)?.[0];
  if (expectation === 'value' && word) {
    const advice = adviceFor(word, BAD_VALUES);
    if (advice) return `${excerpt(word)} ${advice}`;
  }
  if (expectation === 'key' && word) return `the key ${excerpt(word)} needs double quotes`;
  if (expectation === 'next_member' && rest.startsWith('"')) return MISSING_COMMA;
  if (expectation === 'next_item' && /^["{[\w-]/.test(rest)) return MISSING_COMMA;
  return `expected ${EXPECTED[expectation]}, found ${word ? excerpt(word) : nameFirst(rest)}`;
}

function adviceFor(text: string, mistakes: Mistakes): string | undefined {
  return mistakes.find(([pattern]) => pattern.test(text))?.[1];
}

function nameFirst(rest: string): string {
  const [character] = rest;
  if (character === undefined) return 'the end of the text';
  return INVISIBLE.test(character)
    ? `the invisible character ${codePointName(character)}`
    : excerpt(character);
}

export function codePointName(character: string): string {
  return `U+${(character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0')}`;
}

/** For a string that opens at `start` and cannot go on at `offset`. */
export function brokenString(text: string, start: number, offset: number): JsonError {
  const character = text[offset];
  if (character === undefined || character === '\n' || character === '\r') {
    return syntaxError(text, start, 'this string is not closed on its line');
  }
  if (character === '\\') {
    const sequence = excerpt(text.slice(offset, offset + (text[offset + 1] === 'u' ? 6 : 2)));
    return syntaxError(text, offset, `invalid escape ${sequence}; write a backslash as \\\\`);
  }
  const escaped = JSON.stringify(character).slice(1, -1);
  const reason = `a string cannot hold the control character ${codePointName(character)}`;
  return syntaxError(text, offset, `${reason}; write ${escaped}`);
}
