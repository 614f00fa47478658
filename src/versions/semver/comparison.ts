import type { Ordering } from '../algebra/order.js';
import { wrongType } from '../errors.js';
import { compareIdentifiers } from '../identifiers.js';
import { Scanner } from '../scanner.js';
import { type Fields, readStrict } from './grammar.js';

/** Precedence, as section 11 of the specification defines it. */
export function comparePrecedence(a: Fields, b: Fields): Ordering {
  if (a.major !== b.major) return a.major < b.major ? -1 : 1;
  if (a.minor !== b.minor) return a.minor < b.minor ? -1 : 1;
  if (a.patch !== b.patch) return a.patch < b.patch ? -1 : 1;
  if (a.prerelease.length === 0) return b.prerelease.length === 0 ? 0 : 1;
  return b.prerelease.length === 0 ? -1 : compareIdentifiers(a.prerelease, b.prerelease);
}

/** Each operator, before any that it starts with, and the orderings that meet it. */
const OPERATORS: readonly (readonly [string, readonly Ordering[]])[] = [
  ['<=', [-1, 0]],
  ['>=', [0, 1]],
  ['==', [0]],
  ['!=', [-1, 1]],
  ['<', [-1]],
  ['>', [1]],
];

export function matches(version: Fields, expression: string): boolean {
  if (typeof expression !== 'string') throw wrongType('range', 'semver', expression);
  const [operator, orderings] = OPERATORS.find(([text]) => expression.startsWith(text)) ?? [
    '',
    [0],
  ];
  const scanner = new Scanner(expression, 'range');
  if (operator === '' && !/^\d/.test(expression)) {
    scanner.expected('a version or one of < > <= >= == !=');
  }
  scanner.position = operator.length;
  return orderings.includes(comparePrecedence(version, readStrict(scanner)));
}

export function canStandIn(replacement: Fields, original: Fields): boolean {
  if (original.major === 0) return comparePrecedence(replacement, original) === 0;
  return (
    replacement.major === original.major &&
    replacement.minor >= original.minor &&
    compareIdentifiers(replacement.prerelease, original.prerelease) === 0
  );
}
