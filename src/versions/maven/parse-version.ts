// Maven takes any text as a version. We take this much, so that a mistyped range is an error:
//
//     version  part ( ( "." | "-" ) part )*
//     part     ( letter | digit | "_" | "+" )+

import { Scanner } from '../scanner.js';
import { isPadding, SECTION, type Token, wordToken } from './tokens.js';
import { MavenVersion } from './version.js';

const WORD = /[A-Za-z_+]+/y;
const DIGIT = /\d/;

/** Keeps parsing linear: a `bigint` costs more for each digit the longer it is. */
const MAX_DIGITS = 1000;

export function parseVersion(text: string): MavenVersion {
  const scanner = new Scanner(text, 'version');
  const version = readVersion(scanner);
  if (!scanner.atEnd) scanner.expected('the end of the version');
  return version;
}

export function readVersion(scanner: Scanner): MavenVersion {
  const start = scanner.position;
  const tokens: Token[] = [];
  if (!readPart(scanner, tokens)) scanner.expected('a version');
  while (scanner.sees('.') || scanner.sees('-')) {
    if (scanner.sees('-')) startSection(tokens);
    scanner.position++;
    if (!readPart(scanner, tokens)) scanner.expected('a number or a qualifier');
  }
  while (isPadding(tokens.at(-1)) || tokens.at(-1) === SECTION) tokens.pop();
  return new MavenVersion(scanner.textFrom(start), tokens);
}

/** Reads up to a separator, and tells whether there was anything. */
function readPart(scanner: Scanner, tokens: Token[]): boolean {
  for (let isFirst = true; ; isFirst = false) {
    const start = scanner.position;
    const isNumber = scanner.skipDigits();
    if (!isNumber && !skipLetters(scanner)) return !isFirst;
    // A change between letters and digits counts as a hyphen.
    if (!isFirst) startSection(tokens);
    if (isNumber) addNumber(scanner, start, tokens);
    else addWord(scanner, start, tokens);
  }
}

function addNumber(scanner: Scanner, start: number, tokens: Token[]): void {
  if (scanner.position - start > MAX_DIGITS) {
    scanner.fail(`a number cannot have more than ${MAX_DIGITS} digits`, start);
  }
  tokens.push(scanner.numeralFrom(start));
}

function addWord(scanner: Scanner, start: number, tokens: Token[]): void {
  // So does the dot before a word, unless a separator follows: 1.RC2 is 1-RC2, 1.RC.2 is not 1-RC.2.
  const followsDot = start > 0 && scanner.text[start - 1] === '.';
  if (followsDot && !scanner.sees('.') && !scanner.sees('-')) startSection(tokens);
  const precedesDigit = DIGIT.test(scanner.text.charAt(scanner.position));
  tokens.push(wordToken(scanner.textFrom(start), precedesDigit));
}

function startSection(tokens: Token[]): void {
  while (isPadding(tokens.at(-1))) tokens.pop();
  tokens.push(SECTION);
}

function skipLetters(scanner: Scanner): boolean {
  WORD.lastIndex = scanner.position;
  if (!WORD.test(scanner.text)) return false;
  scanner.position = WORD.lastIndex;
  return true;
}
