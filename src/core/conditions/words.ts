// Cases as people read them.

import { printBriefly } from '../../json/brief.js';
import {
  isArray,
  isObject,
  isScalar,
  type JsonObject,
  type JsonValue,
  type Slot,
  textOf,
} from '../../json/value.js';
import { listWith, shorten } from '../../support/text.js';
import { JOIN } from './choose.js';
import { PERCENT } from './context.js';
import { NOT } from './tests.js';
import { casesOf, hasCases } from './written.js';

/** `country is DE or AT and reader is in the first 10%` */
export function describeTests(tests: JsonObject): string {
  return Array.from(tests, ([subject, value]) => describeTest(subject, value)).join(' and ');
}

function describeTest(subject: string, value: JsonValue): string {
  const negated = isObject(value) ? value.get(NOT) : undefined;
  const given = negated ?? value;
  const texts = (isArray(given) ? given : [given]).map((each) =>
    isScalar(each) ? textOf(each) : printBriefly(each, Number.POSITIVE_INFINITY),
  );
  if (subject === PERCENT) return `reader is in the first ${texts}%`;
  return `${subject} is ${negated === undefined ? '' : 'not '}${listWith('or', texts)}`;
}

/** The pieces of a text that is made of values with cases. */
export function joinedIn(value: Slot): readonly JsonValue[] | undefined {
  const parts = isObject(value) && value.size === 1 ? value.get(JOIN) : undefined;
  return isArray(parts) ? parts : undefined;
}

/** Whether it has cases, or something in it has. */
export function involvesCases(value: Slot): boolean {
  if (value === undefined || isScalar(value)) return false;
  if (isArray(value)) return value.some(involvesCases);
  return hasCases(value) || [...value].some(([, member]) => involvesCases(member));
}

/** Like `printBriefly`, but with cases in words: `false if version is <4.3.3; otherwise true`. */
export function describeValue(value: JsonValue, most = Number.POSITIVE_INFINITY): string {
  if (isScalar(value) || !involvesCases(value)) return printBriefly(value, most);
  const inner = (part: JsonValue) =>
    hasCases(part) ? `(${describeValue(part, most)})` : describeValue(part, most);
  const { cases, fallback } = casesOf(value);
  if (cases.length > 0) {
    const told = cases.map((each) => `${inner(each.value)} if ${describeTests(each.tests)}`);
    if (fallback !== undefined) told.push(`otherwise ${inner(fallback)}`);
    return shorten(told.join('; '), most);
  }
  if (isArray(value)) return shorten(`[${value.map(inner).join(', ')}]`, most);
  const members = () =>
    Array.from(value, ([key, member]) => `${JSON.stringify(key)}: ${inner(member)}`);
  return shorten(joinedIn(value)?.map(inner).join(' + ') ?? `{${members().join(', ')}}`, most);
}
