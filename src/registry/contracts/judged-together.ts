// Which conditional values of an output one rule of a schema looks at. A schema is a list of rules that
// must all hold, so only the values of one rule need be tried in combination. Where that is in doubt,
// values are put together: it costs time, and never hides a breach.

import { testListsIn } from '../../core/conditions/choose.js';
import { isOpen } from '../../core/conditions/conditional.js';
import { spotsIn } from '../../core/placeholders/spots.js';
import { Template } from '../../core/placeholders/template.js';
import { childOf, valueAt } from '../../json/pointer.js';
import {
  isArray,
  isObject,
  isScalar,
  type JsonObject,
  type JsonValue,
  type Slot,
} from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { hasOnlyPlainReferences, targetOf } from './changed-paths.js';

/** The keys of the test lists of some values. */
export type Group = readonly string[];

/** Those that make it depend on values which keys a schema has evaluated. */
const DECIDERS = /"(?:anyOf|oneOf|if|dependentSchemas|contains)":/;

/** @param text The whole schema as JSON. */
export function* judgedTogether(
  root: JsonObject,
  text: string,
  schema: Slot,
  value: JsonValue,
): Task<Group[]> {
  if (!hasOnlyPlainReferences(root, text)) return [yield* allIn(value)];
  const hasDeciders = DECIDERS.test(text);
  /** References can form a loop, or double at each step. */
  const known = new Map<JsonObject, Map<JsonValue, Group[]>>();

  function* groupsOf(rules: Slot, inner: Slot): Task<Group[]> {
    const spot = rules === undefined || rules === true ? undefined : yield* spotsIn(inner);
    if (!spot) return [];
    const varying = inner as JsonValue;
    if (varying instanceof Template && asksOnlyForType(rules)) return [];
    if (isScalar(varying)) return [yield* allIn(varying)];
    if (!isObject(rules)) return [];
    const byValue = known.get(rules) ?? new Map<JsonValue, Group[]>();
    known.set(rules, byValue);
    let groups = byValue.get(varying);
    if (groups) return groups;
    byValue.set(varying, []);
    const keys = [...(spot.members?.keys() ?? [])];
    const found = new Map<string, Group>();
    for (const [keyword, argument] of rules) {
      for (const group of yield* ofKeyword(keyword, argument, rules, varying, keys)) {
        if (group.length > 0) found.set(group.join('\n'), group);
        if (isPauseDue()) yield;
      }
    }
    groups = [...found.values()];
    byValue.set(varying, groups);
    return groups;
  }

  function* ofEach(pairs: Iterable<readonly [rules: Slot, inner: Slot]>): Task<Group[]> {
    const groups: Group[] = [];
    for (const [rules, inner] of pairs) {
      for (const group of yield* groupsOf(rules, inner)) groups.push(group);
      if (isPauseDue()) yield;
    }
    return groups;
  }

  /** @param keys Those of the container's members that vary. */
  function* ofKeyword(
    keyword: string,
    argument: JsonValue,
    rules: JsonObject,
    container: JsonValue,
    keys: readonly string[],
  ): Task<Group[]> {
    const onMembers = (rulesOf: (key: string) => Slot) =>
      ofEach(keys.map((key) => [rulesOf(key), childOf(container, key)]));
    const inPlace = (list: readonly Slot[]) => ofEach(list.map((each) => [each, container]));
    const listed = isArray(argument) ? argument : [argument];
    /** Whether a key is there depends only on its own cases. */
    const presenceOf = (names: readonly JsonValue[]): Group[] =>
      names.flatMap((name) => {
        const member = childOf(container, String(name));
        return isOpen(member) ? [[member.text]] : [];
      });

    switch (keyword) {
      case 'properties':
      case 'prefixItems':
        return yield* onMembers((key) => childOf(argument, key));
      case 'items':
        return yield* onMembers((key) => (isArray(argument) ? childOf(argument, key) : argument));
      case 'additionalProperties':
        return yield* onMembers((key) =>
          valueAt(rules, ['properties', key]) === undefined ? argument : undefined,
        );
      case 'additionalItems':
        return yield* onMembers(() => argument);
      case 'patternProperties': {
        // A pattern can backtrack for years, so each is taken to match every key.
        const all = isObject(argument) ? Array.from(argument, ([, each]) => each) : [];
        return yield* onMembers(() => new Map([['allOf', all]]));
      }
      case 'unevaluatedProperties':
      case 'unevaluatedItems':
        return hasDeciders ? [yield* allIn(container)] : yield* onMembers(() => argument);
      case 'required':
        return presenceOf(listed);
      case 'propertyNames':
        return presenceOf(keys);
      case 'minProperties':
      case 'maxProperties':
        return [joined(presenceOf(keys))];
      case 'allOf':
        return yield* inPlace(listed);
      case '$ref': {
        const target = targetOf(rules);
        const referenced = target ? valueAt(root, target) : anchored(root, argument);
        return referenced === undefined ? [yield* allIn(container)] : yield* inPlace([referenced]);
      }
      case 'not':
        return [joined(yield* inPlace(listed))];
      case 'anyOf':
      case 'oneOf': {
        // As with an object that may also be null, one form may be all that can apply.
        const possible = listed.filter((each) => allowsType(each, container));
        const groups = yield* inPlace(possible);
        return possible.length > 1 ? [joined(groups)] : groups;
      }
      case 'contains':
        return [joined(yield* onMembers(() => argument))];
      case 'if':
        return given(
          yield* inPlace([argument]),
          yield* inPlace([rules.get('then'), rules.get('else')]),
        );
      case 'dependencies':
      case 'dependentRequired':
      case 'dependentSchemas': {
        let groups: Group[] = [];
        for (const [name, then] of isObject(argument) ? argument : []) {
          const needs = isArray(then) ? presenceOf(then) : yield* inPlace([then]);
          groups = groups.concat(given(presenceOf([name]), needs));
        }
        return groups;
      }
      case 'const':
      case 'enum':
      case 'uniqueItems':
        return [yield* allIn(container)];
      default:
        return [];
    }
  }

  return yield* groupsOf(schema, value);
}

/** Whatever its parts give, a text is a text. */
function asksOnlyForType(rules: Slot): boolean {
  return (
    isObject(rules) &&
    [...rules].every(([keyword]) => /^(?:type|title|description|default|examples)$/.test(keyword))
  );
}

function allowsType(rules: JsonValue, container: JsonValue): boolean {
  // In draft-07, all that stands beside a reference is ignored.
  const types = isObject(rules) && rules.get('$ref') === undefined ? rules.get('type') : undefined;
  return types === undefined || [types].flat().includes(isArray(container) ? 'array' : 'object');
}

/** The definition that a reference such as `#flags` names. */
function anchored(root: JsonObject, reference: JsonValue): Slot {
  const definitions = root.get('$defs');
  return Array.from(isObject(definitions) ? definitions : [], ([, each]) => each).find(
    (each) => isObject(each) && `#${each.get('$anchor')}` === reference,
  );
}

/** Each rule that applies only under a condition looks at that too. */
function given(condition: readonly Group[], rules: readonly Group[]): Group[] {
  const deciding = joined(condition);
  return [deciding, ...rules.map((group) => joined([deciding, group]))];
}

function joined(groups: readonly Group[]): Group {
  return [...new Set(groups.flat())];
}

function* allIn(value: JsonValue): Task<Group> {
  return [...(yield* testListsIn(value))];
}
