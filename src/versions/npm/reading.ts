// How node-semver reads text, on our parsers.

import { NO_IDENTIFIERS, toIdentifier } from '../identifiers.js';
import { Scanner } from '../scanner.js';
import { type Fields, readBuild, readBuildIdentifiers, readStrict } from '../semver/grammar.js';
import { readComparators } from '../semver/parse-range.js';

export interface Options {
  readonly loose?: boolean | undefined;
  readonly includePrerelease?: boolean | undefined;
  /** For `coerce`: take the last version in the text. */
  readonly rtl?: boolean | undefined;
}

/** `true` stands for `{ loose: true }`. */
export type OptionsLike = Options | boolean | null | undefined;

const NO_OPTIONS: Options = Object.freeze({});
const LOOSE: Options = Object.freeze({ loose: true });
export const LONGEST_VERSION = 256;

export function optionsOf(options: unknown): Options {
  if (!options) return NO_OPTIONS;
  return typeof options === 'object' ? options : LOOSE;
}

/** Here a refusal is mostly an answer, and to word one costs more than all the parsing. */
const REFUSED = new TypeError('refused');

class QuietScanner extends Scanner {
  override fail(): never {
    throw REFUSED;
  }

  override expected(): never {
    throw REFUSED;
  }
}

/** None if the grammar refuses the text. */
export function tryReading<Result>(
  text: string,
  read: (scanner: Scanner) => Result,
): Result | undefined {
  try {
    return read(new QuietScanner(text, 'version'));
  } catch (error) {
    if (error !== REFUSED) throw error;
    return undefined;
  }
}

function readWithV(scanner: Scanner): Fields {
  scanner.accept('v');
  return readStrict(scanner);
}

/** With any `v`, `=` and spaces in front, with leading zeros, and with no need of a hyphen. */
function readLoosely(scanner: Scanner): Fields {
  while (scanner.accept('v') || scanner.accept('=') || scanner.skipSpace());
  const number = (isFirst = false) => {
    const start = scanner.position + (isFirst ? 0 : 1);
    if (!((isFirst || scanner.accept('.')) && scanner.skipDigits())) scanner.expected('a number');
    return scanner.numeralFrom(start);
  };
  const major = number(true);
  const minor = number();
  const patch = number();
  const hasLabels = scanner.accept('-') || !(scanner.atEnd || scanner.sees('+'));
  const prerelease = hasLabels ? readBuildIdentifiers(scanner).map(toIdentifier) : NO_IDENTIFIERS;
  const build = readBuild(scanner);
  if (!scanner.atEnd) scanner.expected('the end');
  return { major, minor, patch, prerelease, build };
}

export function readFields(text: string, { loose }: Options): Fields | undefined {
  if (text.length > LONGEST_VERSION) return undefined;
  const fields = tryReading(text.trim(), loose ? readLoosely : readWithV);
  return fields && isSafe(fields) ? fields : undefined;
}

export function isSafe({ major, minor, patch }: Fields): boolean {
  return typeof major === 'number' && typeof minor === 'number' && typeof patch === 'number';
}

const LOOSE_PARTS = /^(\d+|[xX*])(?:\.(\d+|[xX*])(?:\.(\d+|[xX*])(?:-?([\w.-]+))?)?)?(\+.*)?$/;
const MAY_BE_LOOSE = /(?:^|[.-])0\d|\d[a-z]/i;

/** A loose version or pattern in strict spelling: with no leading zeros, and a hyphen before its pre-release. */
function tightened(text: string): string {
  const parts = MAY_BE_LOOSE.test(text) && LOOSE_PARTS.exec(text);
  if (!parts) return text;
  const [, major, minor, patch, prerelease, build = ''] = parts;
  const plain = (words: (string | undefined)[]) =>
    words.flatMap((word) => word?.replace(/^0+(?=\d+$)/, '') ?? []).join('.');
  return (
    plain([major, minor, patch]) + (prerelease ? `-${plain(prerelease.split('.'))}` : '') + build
  );
}

const SPACE_AFTER_OPERATOR = /([<>=~^])\s+/g;
const OPERATOR = /^(~>?|\^|[<>]?=?)[v=]*(.*)/;

/** A loose range in strict spelling, without the words that are no comparators. None if nothing is left. */
export function tightenedRange(text: string): string | undefined {
  const alternatives = text.split('||').flatMap((alternative) => {
    const words = alternative
      .replace(SPACE_AFTER_OPERATOR, '$1')
      .trim()
      .split(/\s+/)
      .map((word) =>
        word.replace(OPERATOR, (_, operator, rest) => (rest ? operator + tightened(rest) : word)),
      );
    if (isRange(words.join(' '))) return words.join(' ');
    return words.filter(isRange).join(' ') || [];
  });
  return alternatives.length > 0 ? alternatives.join('||') : undefined;
}

function isRange(text: string): boolean {
  return tryReading(text, (scanner) => readComparators(scanner, false)) !== undefined;
}
