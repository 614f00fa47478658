import { wrongType } from '../errors.js';
import { type Identifier, NO_IDENTIFIERS } from '../identifiers.js';
import { readBuild, readNumber } from '../semver/grammar.js';
import { readRevision } from './parse-version.js';
import { KongScanner } from './scanner.js';
import { KongVersion, type Numbers } from './version.js';

/** The look-behind keeps the search linear: a run of digits is tried from its start alone. */
const MAJOR_AND_MINOR = /(?<!\d)\d+\.\d/;
const BUILD_OR_EDITION = /\+|[.-]?enterprise/;
const FURTHER_NUMBER = /^[.-]\d/;
const NOT_A_DIGIT = /\D/;

/** Reads `kong/2.8.1-1-rc1-enterprise-edition` as `2.8.1.1-rc1+enterprise`. */
export function parseReported(text: string): KongVersion {
  if (typeof text !== 'string') throw wrongType('version', 'kong', text);
  const scanner = new KongScanner(text, 'version');
  const start = text.search(MAJOR_AND_MINOR);
  if (start < 0) scanner.fail('found no major and minor number, such as "3.4"');
  scanner.position = start;

  const numbers = readReportedNumbers(scanner);
  const length = text.slice(scanner.position).search(BUILD_OR_EDITION);
  const prereleaseEnd = length < 0 ? text.length : scanner.position + length;
  const prerelease = readLabel(scanner, prereleaseEnd, readIdentifier);
  // As in go-kong, a "+" can follow only a pre-release.
  const hasPlus = prerelease.length > 0 && scanner.sees('+');
  const build = hasPlus ? readBuild(scanner) : readLabel(scanner, text.length, readEditionWord);
  if (!scanner.atEnd) scanner.expected('the end of the version');
  return new KongVersion(numbers, prerelease, build);
}

/** Older gateways write their last number after a hyphen, or leave the patch out. */
function readReportedNumbers(scanner: KongScanner): Numbers {
  const major = readNumber(scanner, 'the major number');
  scanner.accept('.');
  const minor = readNumber(scanner, 'the minor number');
  const isPatchLast = scanner.sees('-');
  const patch = acceptBeforeNumber(scanner) ? readNumber(scanner, 'the patch number') : 0;
  if (isPatchLast || !acceptBeforeNumber(scanner)) return [major, minor, patch];
  return [major, minor, patch, readRevision(scanner)];
}

function acceptBeforeNumber(scanner: KongScanner): boolean {
  const { text, position } = scanner;
  return FURTHER_NUMBER.test(text.slice(position, position + 2)) && acceptSeparator(scanner);
}

function acceptSeparator(scanner: KongScanner): boolean {
  return scanner.accept('-') || scanner.accept('.');
}

/** Reads the dotted items from here up to `end`, which need no separator before them. */
function readLabel<T>(
  scanner: KongScanner,
  end: number,
  readItem: (scanner: KongScanner, end: number) => T,
): readonly T[] {
  if (scanner.position === end) return NO_IDENTIFIERS;
  acceptSeparator(scanner);
  const items = [readItem(scanner, end)];
  while (scanner.position < end) {
    if (!scanner.accept('.')) scanner.expected('the end of the version');
    items.push(readItem(scanner, end));
  }
  return Object.freeze(items);
}

function readIdentifier(scanner: KongScanner, end: number): Identifier {
  const start = scanner.position;
  const word = readWord(scanner, end);
  if (NOT_A_DIGIT.test(word)) return word;
  scanner.position = start;
  return readNumber(scanner, 'a number');
}

function readEditionWord(scanner: KongScanner, end: number): string {
  return readWord(scanner, end).replace('enterprise-edition', 'enterprise');
}

function readWord(scanner: KongScanner, end: number): string {
  const start = scanner.position;
  scanner.skipWord();
  scanner.position = Math.min(scanner.position, end);
  if (scanner.position === start) scanner.expected('a label');
  return scanner.textFrom(start);
}
