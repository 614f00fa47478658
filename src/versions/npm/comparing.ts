// node-semver's comparisons. Like its own, they throw a TypeError on an invalid version.

import type { Ordering } from '../algebra/order.js';
import { comparePrecedence } from '../semver/comparison.js';
import type { Fields } from '../semver/grammar.js';
import { type OptionsLike, optionsOf } from './reading.js';
import { compareLabels, fieldsOf, type VersionLike } from './semver.js';

type Comparison<Result> = (a: VersionLike, b: VersionLike, options?: OptionsLike) => Result;

export const compare: Comparison<Ordering> = (a, b, options) => {
  const given = optionsOf(options);
  return comparePrecedence(fieldsOf(a, given), fieldsOf(b, given));
};

const withBuilds = (a: Fields, b: Fields) =>
  comparePrecedence(a, b) || compareLabels(a.build, b.build);

export const compareBuild: Comparison<Ordering> = (a, b, options) =>
  withBuilds(fieldsOf(a, optionsOf(options)), fieldsOf(b, optionsOf(options)));
export const rcompare: Comparison<Ordering> = (a, b, options) => compare(b, a, options);
export const compareLoose = (a: VersionLike, b: VersionLike): Ordering => compare(a, b, true);

export const gt: Comparison<boolean> = (a, b, options) => compare(a, b, options) > 0;
export const gte: Comparison<boolean> = (a, b, options) => compare(a, b, options) >= 0;
export const lt: Comparison<boolean> = (a, b, options) => compare(a, b, options) < 0;
export const lte: Comparison<boolean> = (a, b, options) => compare(a, b, options) <= 0;
export const eq: Comparison<boolean> = (a, b, options) => compare(a, b, options) === 0;
export const neq: Comparison<boolean> = (a, b, options) => compare(a, b, options) !== 0;

const OPERATORS = new Map<string, Comparison<boolean>>(
  Object.entries({
    '': eq,
    '=': eq,
    '==': eq,
    '!=': neq,
    '>': gt,
    '>=': gte,
    '<': lt,
    '<=': lte,
    '===': (a: VersionLike, b: VersionLike) => String(a) === String(b),
    '!==': (a: VersionLike, b: VersionLike) => String(a) !== String(b),
  }),
);

export type Operator = '' | '=' | '==' | '!=' | '>' | '>=' | '<' | '<=' | '===' | '!==';

export function cmp(
  a: VersionLike,
  operator: Operator,
  b: VersionLike,
  options?: OptionsLike,
): boolean {
  const holds = OPERATORS.get(operator);
  if (!holds) throw new TypeError(`Invalid operator: ${operator}`);
  return holds(a, b, options);
}

export const compareIdentifiers = (a: string | number, b: string | number): Ordering =>
  compareLabels([a], [b]);
export const rcompareIdentifiers = (a: string | number, b: string | number): Ordering =>
  compareLabels([b], [a]);

function sortInPlace<Item extends VersionLike>(
  list: Item[],
  options: OptionsLike,
  direction: number,
): Item[] {
  if (list.length < 2) return list;
  const read = list.map((item) => ({ item, fields: fieldsOf(item, optionsOf(options)) }));
  read.sort((a, b) => direction * withBuilds(a.fields, b.fields));
  for (const [index, { item }] of read.entries()) list[index] = item;
  return list;
}

/** In place, by precedence and then build. */
export const sort = <Item extends VersionLike>(list: Item[], options?: OptionsLike): Item[] =>
  sortInPlace(list, options, 1);
export const rsort = <Item extends VersionLike>(list: Item[], options?: OptionsLike): Item[] =>
  sortInPlace(list, options, -1);
