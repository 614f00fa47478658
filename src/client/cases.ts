// Values with cases, as differences, `explain` and a key's history give them, and as people read them.

import { ELSE, IF, THEN, WHEN } from '../core/model/directives.js';
import { printBriefly } from '../json/brief.js';
import { equal } from '../json/equal.js';
import { type Hunk, hunksOfChange } from '../json/hunks.js';
import { PatchedValue } from '../json/patch.js';
import { parsePointer } from '../json/pointer.js';
import {
  isArray,
  isObject,
  type JsonArray,
  type JsonObject,
  type JsonValue,
  type Slot,
} from '../json/value.js';
import type { ValueChange } from '../json/value-changes.js';

const JOIN = '@join';

export interface Case {
  readonly tests: JsonObject;
  readonly value: JsonValue;
}

export interface Cases {
  readonly cases: readonly Case[];
  readonly fallback: Slot;
}

/** Nothing for any other value. */
export function casesIn(value: Slot): Cases | undefined {
  const list = isObject(value) && value.get(WHEN);
  if (!list || !isArray(list) || list.length === 0) return undefined;
  const cases = list.flatMap((item) => {
    const [tests, given] = isObject(item) ? [item.get(IF), item.get(THEN)] : [];
    return isObject(tests) && given !== undefined ? [{ tests, value: given }] : [];
  });
  const fallback = value.get(ELSE);
  const isWhole = cases.length === list.length && value.size === (fallback === undefined ? 1 : 2);
  return isWhole ? { cases, fallback } : undefined;
}

/** As a document has them. With no case, that is the plain value. */
export function valueOfCases({ cases, fallback }: Cases): Slot {
  if (cases.length === 0) return fallback;
  const list = cases.map(
    ({ tests, value }) =>
      new Map<string, JsonValue>([
        [IF, tests],
        [THEN, value],
      ]),
  );
  const written = new Map<string, JsonValue>([[WHEN, list]]);
  return fallback === undefined ? written : written.set(ELSE, fallback);
}

/** An output, with other values at some JSON Pointers. That puts back the cases that a read has chosen from. */
export function withValues(
  output: JsonObject,
  places: readonly { readonly path: string; readonly value: JsonValue }[],
): JsonObject {
  const draft = new PatchedValue(output);
  for (const { path, value } of places) draft.set(parsePointer(path) as string[], value, false);
  return draft.root as JsonObject;
}

/** The pieces of a text that is made of values with cases. */
export function piecesIn(value: Slot): JsonArray | undefined {
  const pieces = isObject(value) && value.size === 1 ? value.get(JOIN) : undefined;
  return isArray(pieces) ? pieces : undefined;
}

/** `version >=4.3.0 and country not DE,AT` */
export function describeTests(tests: JsonObject): string {
  const describe = (test: JsonValue): string => {
    if (isArray(test)) return test.map(describe).join();
    const negated = isObject(test) ? test.get('not') : undefined;
    if (negated !== undefined) return `not ${describe(negated)}`;
    return typeof test === 'string' ? test : describeValue(test);
  };
  return Array.from(tests, ([name, test]) => `${name} ${describe(test)}`).join(' and ');
}

/**
 * On one line: `false when country DE, else true`.
 *
 * @param most How many characters each plain value may take.
 */
export function describeValue(value: Slot, most = Number.POSITIVE_INFINITY): string {
  if (value === undefined) return 'nothing';
  const inner = (each: Slot) =>
    casesIn(each) ? `(${describeValue(each, most)})` : describeValue(each, most);
  const found = casesIn(value);
  if (!found) return piecesIn(value)?.map(inner).join(' + ') ?? printBriefly(value, most);
  const cases = found.cases.map((each) => `${inner(each.value)} when ${describeTests(each.tests)}`);
  return [...cases, `else ${inner(found.fallback)}`].join(', ');
}

export function varies(value: Slot): boolean {
  return (casesIn(value) ?? piecesIn(value)) !== undefined;
}

/** As `hunksOfChange`, but a value with cases is compared case by case. A plain one counts as an `@else`. */
export function hunksWithCases(change: ValueChange): Hunk[] {
  const { path, from, to } = change;
  const [was, is] = [from, to].map((side) => casesIn(side) ?? { cases: [], fallback: side }) as [
    Cases,
    Cases,
  ];
  const placeOf = ({ cases }: Cases, each: Case, twin?: Case) => {
    const [number, former] = [cases.indexOf(each) + 1, twin && was.cases.indexOf(twin) + 1];
    const moved = former && former !== number ? `, was ${former}` : '';
    return `${path} (case ${number}${moved}) when ${describeTests(each.tests)}`;
  };
  const gone = new Set(was.cases);
  const kept: Case[] = [];
  const hunks = is.cases.flatMap((each) => {
    const twin = [...gone].find(({ tests }) => equal(tests, each.tests));
    if (twin && gone.delete(twin)) kept.push(twin);
    return hunksOfValues(placeOf(is, each, twin), twin?.value, each.value);
  });
  hunks.unshift(
    ...[...gone].flatMap((each) => hunksOfValues(placeOf(was, each), each.value, undefined)),
  );
  if (was.cases.filter((each) => !gone.has(each)).some((each, index) => each !== kept[index]))
    hunks.push([{ sign: '!', text: `${path}: cases reordered, to ${describeValue(to)}` }]);
  hunks.push(
    ...hunksOfValues(is.cases.length > 0 ? `${path} (else)` : path, was.fallback, is.fallback),
  );
  return hunks.length > 0 ? hunks : hunksOfChange(change);
}

function hunksOfValues(path: string, from: Slot, to: Slot): Hunk[] {
  if (equal(from, to)) return [];
  if (!varies(from) && !varies(to)) return hunksOfChange({ path, from, to });
  const line = (sign: '-' | '+', value: Slot) =>
    value === undefined ? [] : [{ sign, text: `${path}: ${describeValue(value)}` }];
  return [[...line('-', from), ...line('+', to)]];
}
