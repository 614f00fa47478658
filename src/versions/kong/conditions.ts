// Kong's range syntax, in which only U+0020 is a space:
//
//     range        alternative ( " || " alternative )*
//     alternative  conditions, separated by spaces
//     condition    ( "<" | "<=" | ">" | ">=" | "=" | "==" | "!" | "!=" )?  ( version | wildcard )
//     wildcard     one to three numbers, then ".x" once or twice; four parts at most

import type { Numeral } from '../numeral.js';
import { finishVersion, readNumbers, seesWildcard } from './parse-version.js';
import { KongScanner } from './scanner.js';
import type { KongVersion } from './version.js';

/** No operator and `=` are read as `==`, and `!` as `!=`. */
export type Operator = '<' | '<=' | '>' | '>=' | '==' | '!=';

/**
 * An operator with either a version or a wildcard; `'version' in condition` tells which.
 *
 * A wildcard is given by its one to three leading numbers: `[1, 2]` for `1.2.x`. It stands for all
 * versions that start with them, pre-releases too, so `>1.2.x` is above them all, `<=1.2.x` takes
 * them all in, and `!=1.2.x` leaves them all out.
 */
export type Condition =
  | { readonly operator: Operator; readonly version: KongVersion }
  | { readonly operator: Operator; readonly wildcard: readonly Numeral[] };

/** The alternatives of a range, each the conditions that must all hold. No list is empty. */
export function parseConditions(text: string): readonly (readonly Condition[])[] {
  const scanner = new KongScanner(text, 'range');
  const alternatives = [readAlternative(scanner)];
  while (scanner.accept('|')) {
    if (!scanner.accept('|')) scanner.expected('a second "|"');
    if (!scanner.sees(' ')) scanner.expected('a space and a condition after "||"');
    alternatives.push(readAlternative(scanner));
  }
  return alternatives;
}

function readAlternative(scanner: KongScanner): Condition[] {
  const conditions: Condition[] = [];
  skipSpaces(scanner);
  do {
    conditions.push(readCondition(scanner));
    if (!skipSpaces(scanner) && !scanner.atEnd) scanner.expected('a space or the end');
  } while (!scanner.atEnd && !scanner.sees('|'));
  return conditions;
}

function readCondition(scanner: KongScanner): Condition {
  const operator = readOperator(scanner);
  const numbers = readNumbers(scanner);
  const maxWildcards = Math.min(2, 4 - numbers.length);
  let wildcards = 0;
  for (; wildcards < maxWildcards && seesWildcard(scanner); wildcards++) {
    scanner.position += '.x'.length;
  }
  if (wildcards > 0) return { operator, wildcard: numbers };
  return { operator, version: finishVersion(scanner, numbers) };
}

/** Reads an operator, with any spaces within it and after it. */
function readOperator(scanner: KongScanner): Operator {
  const sign = (['<', '>', '!', '='] as const).find((char) => scanner.accept(char));
  skipSpaces(scanner);
  const hasEquals = scanner.accept('=');
  skipSpaces(scanner);
  if (sign === '<' || sign === '>') return hasEquals ? `${sign}=` : sign;
  return sign === '!' ? '!=' : '==';
}

function skipSpaces(scanner: KongScanner): boolean {
  const start = scanner.position;
  while (scanner.accept(' '));
  return scanner.position > start;
}
