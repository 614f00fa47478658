// Reads the `@when` of a document.

import { isArray, isObject, isScalar, type JsonObject, type JsonValue } from '../../json/value.js';
import { nearestWords } from '../../support/nearest.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { quote } from '../../support/text.js';
import { ELSE, EXTENDS, IF, THEN, UNSET, WHEN } from '../model/directives.js';
import { inside, pointerTo, type Site } from '../model/document.js';
import { type Case, Conditional, MOST_CASES } from './conditional.js';
import { invalidCondition, readTests, type Vocabulary } from './tests.js';

const EXAMPLE = `[{"${IF}": {"version": ">=4.3.0"}, "${THEN}": true}]`;

/** Whether a member is meant as a part of a condition, even if it is misspelled. */
export function seemsCondition(key: string | number, value: JsonValue): boolean {
  if (typeof key !== 'string' || key[0] !== '@') return false;
  if (/^@(?:when|else)$/i.test(key)) return true;
  const [first] = isArray(value) ? value : [];
  return isObject(first) && first.get(IF) !== undefined && first.get(THEN) !== undefined;
}

/**
 * @param object Has a member that `seemsCondition`.
 * @param readValue Reads the placeholders of a case's value.
 */
export function* readCases(
  id: string,
  object: JsonObject,
  site: Site | undefined,
  vocabulary: Vocabulary,
  readValue: (value: JsonValue, site: Site) => Task<JsonValue>,
): Task<Conditional> {
  const place = requirePlace(id, object, site);
  const listed = object.get(WHEN) as JsonValue;
  const list = inside(place, WHEN);
  if (!isArray(listed) || listed.length === 0)
    throw invalidCondition(id, list, `"${WHEN}" takes a list of cases, such as ${EXAMPLE}`);
  if (listed.length > MOST_CASES)
    throw invalidCondition(id, list, `a value has at most ${MOST_CASES} cases`);

  function* valueAt(value: JsonValue, at: Site): Task<JsonValue> {
    if (isObject(value))
      throw invalidCondition(
        id,
        at,
        value.get(WHEN) === undefined
          ? 'a case cannot give an object; give each of its keys cases of its own'
          : 'cases cannot be nested; write both tests in one "if"',
      );
    yield* refuseDirectives(id, value, at);
    return yield* readValue(value, at);
  }

  const seed = pointerTo(place);
  const cases: Case[] = [];
  for (const [index, item] of listed.entries()) {
    const at = inside(list, index);
    requireCase(id, item, at);
    const tests = readTests(id, item.get(IF) as JsonValue, inside(at, IF), seed, vocabulary);
    const value = yield* valueAt(item.get(THEN) as JsonValue, inside(at, THEN));
    cases.push({ tests, value, writer: id });
    if (isPauseDue()) yield;
  }
  const written = object.get(ELSE);
  const fallback = written === undefined ? undefined : yield* valueAt(written, inside(place, ELSE));
  return yield* Conditional.of(cases, fallback, { writer: id, site: place });
}

function requirePlace(id: string, object: JsonObject, site: Site | undefined): Site {
  const hasCases = object.get(WHEN) !== undefined;
  for (const [key, value] of object) {
    if (key === WHEN || key === ELSE) continue;
    const at = inside(site, key);
    if (seemsCondition(key, value))
      throw invalidCondition(id, at, 'unknown directive', [/^@else$/i.test(key) ? ELSE : WHEN]);
    if (!hasCases || !site) continue;
    const nearest = /^@?(?:default|otherwise)$/i.test(key) ? [ELSE] : nearestWords(key, [ELSE]);
    throw invalidCondition(id, at, `only "${ELSE}" can stand beside "${WHEN}"`, nearest);
  }
  if (!hasCases)
    throw invalidCondition(id, inside(site, ELSE), `"${ELSE}" needs a "${WHEN}" beside it`);
  const at = inside(site, WHEN);
  if (!site)
    throw invalidCondition(
      id,
      at,
      `"${WHEN}" cannot stand at the top level; put it under the key whose value it gives, as in {"enabled": {"${WHEN}": …}}`,
    );
  for (let above: Site | undefined = site; above; above = above.parent)
    if (typeof above.key === 'number')
      throw invalidCondition(
        id,
        at,
        `"${WHEN}" cannot stand inside a list; give the whole list at ${quote(pointerTo(above.parent))} cases`,
      );
  return site;
}

function requireCase(id: string, item: JsonValue, site: Site): asserts item is JsonObject {
  const shape = `a case has "${IF}" and "${THEN}", and nothing else`;
  for (const [key] of isObject(item) ? item : []) {
    if (key === IF || key === THEN) continue;
    const at = inside(site, key);
    if (/^@?else$/i.test(key))
      throw invalidCondition(id, at, `${shape}; write "${ELSE}" beside "${WHEN}"`);
    throw invalidCondition(id, at, shape, key === 'value' ? [THEN] : nearestWords(key, [IF, THEN]));
  }
  if (!isObject(item) || item.size < 2) throw invalidCondition(id, site, `${shape}: ${EXAMPLE}`);
}

function* refuseDirectives(id: string, value: JsonValue, site: Site): Task<void> {
  if (isScalar(value)) return;
  for (const [key, item] of isArray(value) ? value.entries() : value) {
    const at = inside(site, key);
    if (key === EXTENDS || key === UNSET || key === WHEN)
      throw invalidCondition(id, at, `the value of a case cannot have "${key}" in it`);
    if (!isScalar(item)) yield* refuseDirectives(id, item, at);
    if (isPauseDue()) yield;
  }
}
