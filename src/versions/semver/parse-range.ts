// npm's range syntax:
//
//     range        alternative ( "||" alternative )*
//     alternative  pattern " - " pattern  |  comparators, separated by whitespace  |  nothing
//     comparator   ( "<" | "<=" | ">" | ">=" | "=" | "~" | "~>" | "^" )?  pattern
//     pattern      ( "v" | "=" )*  part ( "." part ( "." part  pre-release? )? )?  build?
//     part         number | "x" | "X" | "*"

import { BOTTOM, TOP } from '../algebra/cut.js';
import { EVERYTHING, type Interval, overlap } from '../algebra/interval.js';
import type { Members } from '../dialect.js';
import { NO_IDENTIFIERS } from '../identifiers.js';
import type { Numeral } from '../numeral.js';
import { Scanner } from '../scanner.js';
import { readBuild, readNumber, readPrerelease } from './grammar.js';
import { comparatorInterval, hyphenInterval, type Operator, type Pattern } from './operators.js';
import { membersOf } from './prerelease-rule.js';
import { fromFields, precedence, type SemVer } from './version.js';

interface WrittenPattern extends Pattern {
  /** What npm forgives after `~` and `^` and around a hyphen, but nowhere else. */
  readonly flaw: { readonly reason: string; readonly position: number } | null;
}

export function parseRange(text: string, includePrerelease: boolean): Members<SemVer> {
  const alternatives = readComparators(new Scanner(text, 'range'), includePrerelease);
  return membersOf(alternatives.map(allOf), includePrerelease);
}

/** For each alternative, the interval of each comparator as it is written. */
export function readComparators(
  scanner: Scanner,
  includePrerelease: boolean,
): Interval<SemVer>[][] {
  const alternatives = [readAlternative(scanner, includePrerelease)];
  while (scanner.accept('|')) {
    if (!scanner.accept('|')) scanner.expected('a second "|"');
    alternatives.push(readAlternative(scanner, includePrerelease));
  }
  return alternatives;
}

export function allOf(comparators: readonly Interval<SemVer>[]): Interval<SemVer> {
  return comparators.length === 0
    ? EVERYTHING
    : comparators.reduce((all, next) => overlap(precedence, all, next));
}

function readAlternative(scanner: Scanner, includePrerelease: boolean): Interval<SemVer>[] {
  const comparators: Interval<SemVer>[] = [];
  scanner.skipSpace();
  while (!endsAlternative(scanner)) {
    const operator = readOperator(scanner);
    const pattern = readPattern(scanner);
    if (!scanner.skipSpace() && !endsAlternative(scanner)) {
      scanner.expected('a space, "||" or the end');
    }
    if (comparators.length === 0 && operator === '=' && scanner.accept('-')) {
      const { from, to } = hyphenInterval(pattern, readHyphenEnd(scanner), includePrerelease);
      return [
        { from, to: TOP },
        { from: BOTTOM, to },
      ];
    }
    if (pattern.flaw !== null && operator !== '~' && operator !== '^') {
      scanner.fail(pattern.flaw.reason, pattern.flaw.position);
    }
    comparators.push(comparatorInterval(operator, pattern, includePrerelease));
  }
  return comparators;
}

function endsAlternative(scanner: Scanner): boolean {
  return scanner.atEnd || scanner.sees('|');
}

function readHyphenEnd(scanner: Scanner): Pattern {
  if (!scanner.skipSpace()) scanner.expected('a space and a version after "-"');
  acceptSpaced(scanner, '=');
  const pattern = readPattern(scanner);
  scanner.skipSpace();
  if (!endsAlternative(scanner)) scanner.expected('"||" or the end after a hyphen range');
  return pattern;
}

/** Reads an operator and the whitespace after it. No operator means `=`. */
function readOperator(scanner: Scanner): Operator {
  if (acceptSpaced(scanner, '<')) return acceptSpaced(scanner, '=') ? '<=' : '<';
  if (acceptSpaced(scanner, '>')) return acceptSpaced(scanner, '=') ? '>=' : '>';

  let operator: Operator = '=';
  if (acceptSpaced(scanner, '^')) {
    operator = '^';
  } else if (acceptSpaced(scanner, '~')) {
    operator = '~';
    acceptSpaced(scanner, '>');
  }
  acceptSpaced(scanner, '=');
  return operator;
}

function acceptSpaced(scanner: Scanner, char: string): boolean {
  if (!scanner.accept(char)) return false;
  scanner.skipSpace();
  return true;
}

function readPattern(scanner: Scanner): WrittenPattern {
  scanner.accept('v');
  const extraPrefix = scanner.position;
  while (scanner.accept('v') || scanner.accept('='));
  const hasExtraPrefix = scanner.position > extraPrefix;

  const numbers: Numeral[] = [];
  let flaw: WrittenPattern['flaw'] = null;
  let parts = 0;
  do {
    if (scanner.accept('x') || scanner.accept('X') || scanner.accept('*')) continue;
    const { position } = scanner;
    const number = readNumber(scanner, parts === 0 ? 'a version' : 'a number or a wildcard');
    if (numbers.length === parts) numbers.push(number);
    else flaw ??= { reason: 'a number cannot follow a wildcard', position };
  } while (++parts < 3 && scanner.accept('.'));

  const prerelease = parts === 3 ? readPrerelease(scanner) : NO_IDENTIFIERS;
  readBuild(scanner);

  const [major = 0, minor = 0, patch = 0] = numbers;
  const isFull = numbers.length === 3;
  if (isFull && hasExtraPrefix) {
    flaw = { reason: 'only one "v" can precede a full version', position: extraPrefix };
  }
  const version = fromFields({
    major,
    minor,
    patch,
    prerelease: isFull ? prerelease : NO_IDENTIFIERS,
    build: NO_IDENTIFIERS,
  });
  return { version, given: numbers.length, flaw };
}
