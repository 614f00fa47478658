import { Scanner } from '../scanner.js';
import { Limits } from './limits.js';
import { OPERATORS, type PerlCondition } from './operators.js';
import { readVersion } from './parse-version.js';

/** Conditions that must all hold. */
interface Conjunction {
  /** As they were written. */
  readonly conditions: readonly PerlCondition[];
  readonly limits: Limits;
}

/** The alternatives of a range, each a list of conditions as written. An empty list admits all. */
export function parseConditions(text: string): readonly (readonly PerlCondition[])[] {
  return parseAlternatives(text).map(({ conditions }) => conditions);
}

/** Reads CPAN::Meta::Spec ranges joined by `||`. */
export function parseAlternatives(text: string): Conjunction[] {
  const scanner = new Scanner(text, 'range');
  if (isBlank(text)) return [{ conditions: [], limits: new Limits() }];
  const alternatives = [readConjunction(scanner)];
  while (acceptOr(scanner)) alternatives.push(readConjunction(scanner));
  return alternatives;
}

/** Reads one CPAN::Meta::Spec range, as CPAN's own tools would. */
export function parseConjunction(text: string): readonly PerlCondition[] {
  if (isBlank(text)) return [];
  const scanner = new Scanner(text, 'range');
  const { conditions } = readConjunction(scanner);
  if (!scanner.atEnd) scanner.fail('a CPAN requirement cannot have alternatives');
  return conditions;
}

/** Perl takes the empty text, and commas alone, as no requirement; but not spaces alone. */
function isBlank(text: string): boolean {
  return text === '' || (text.includes(',') && !/[^\s,]/.test(text));
}

/** Stops at the end, or before `||`. */
function readConjunction(scanner: Scanner): Conjunction {
  const conditions: PerlCondition[] = [];
  const limits = new Limits();
  scanner.skipSpace();
  do {
    const start = scanner.position;
    const condition = readCondition(scanner);
    if (!limits.add(condition)) scanner.fail('this condition contradicts those before it', start);
    conditions.push(condition);
  } while (acceptSeparator(scanner));
  return { conditions, limits };
}

function readCondition(scanner: Scanner): PerlCondition {
  const operator = OPERATORS.find((each) => scanner.text.startsWith(each, scanner.position));
  if (operator === undefined && scanner.sees('=')) scanner.fail('equality is written "=="');
  scanner.position += operator?.length ?? 0;
  scanner.skipSpace();
  const version = readVersion(scanner);
  return Object.freeze({ operator: operator ?? '>=', version, isBare: operator === undefined });
}

/** Steps over what follows a condition, and tells whether another must come. */
function acceptSeparator(scanner: Scanner): boolean {
  if (scanner.atEnd) return false;
  scanner.skipSpace();
  if (seesOr(scanner)) return false;
  if (!scanner.accept(',')) scanner.expected('"," and another condition');
  scanner.skipSpace();

  // Commas may trail, but not pile up between conditions.
  const next = scanner.position;
  while (scanner.accept(',')) scanner.skipSpace();
  if (scanner.atEnd) return false;
  scanner.position = next;
  return true;
}

function seesOr(scanner: Scanner): boolean {
  return scanner.text.startsWith('||', scanner.position);
}

function acceptOr(scanner: Scanner): boolean {
  return scanner.accept('|') && scanner.accept('|');
}
