// The two ways in which a value with cases leaves the core: as one reader gets it, or with all its cases shown.

import { childOf, formatPointer } from '../../json/pointer.js';
import { isArray, isScalar, type JsonValue, type Scalar, type Slot } from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { isExpression, type Spot, spotsIn, withMembers } from '../placeholders/spots.js';
import { Template } from '../placeholders/template.js';
import { TextBuilder } from '../placeholders/text-builder.js';
import type { Winners } from './chooser.js';
import { type Case, Conditional } from './conditional.js';
import { VERSION } from './context.js';
import { type WrittenCase, writeCases } from './written.js';

// These show a text that is made of conditional values. They mean nothing in a document.
export const JOIN = '@join';
const ENCODED = '@url';

/** In a filled output: a conditional value, or a text that is made of some. */
export type Varying = Conditional | Template;

/** What a reader gets of a filled value. Nothing if it has no case for that reader. */
export function choose(
  value: JsonValue,
  winnerOf: Winners,
  onCase?: (won: Case | undefined) => void,
): Task<Slot> {
  function* ofLeaf(leaf: Varying): Task<Slot> {
    if (leaf instanceof Conditional) {
      const winner = winnerOf(leaf.text);
      const chosen = leaf.valueOfCase(winner);
      onCase?.(leaf.cases[winner]);
      return isScalar(chosen) && !isExpression(chosen)
        ? chosen
        : yield* replaceLeaves(chosen, ofLeaf);
    }
    const text = new TextBuilder();
    for (const part of leaf.parts) {
      if (typeof part === 'string') yield* text.add(part);
      else yield* text.add((yield* ofLeaf(part.value as Conditional)) as Scalar, part.encodes);
    }
    return yield* text.finish(leaf);
  }
  return replaceLeaves(value, ofLeaf);
}

/** For each conditional value that has a part in what a reader gets, the case that wins, if one does. */
export function* casesAsked(value: JsonValue, winnerOf: Winners): Task<(Case | undefined)[]> {
  const asked: (Case | undefined)[] = [];
  yield* choose(value, winnerOf, (won) => asked.push(won));
  return asked;
}

/**
 * A filled value as plain JSON, in which cases are written as in a document.
 *
 * @param version Shows only what is left to choose for readers of this version.
 */
export function showCases(value: Slot, version?: string): Task<Slot> {
  return replaceLeaves(value, (leaf) => showLeaf(leaf, version));
}

function* showLeaf(leaf: Varying, version: string | undefined): Task<Slot> {
  if (leaf instanceof Template) {
    const items: JsonValue[] = [];
    for (const part of leaf.parts) {
      let shown =
        typeof part === 'string' ? part : ((yield* showCases(part.value, version)) as JsonValue);
      for (let round = 0; typeof part !== 'string' && round < part.encodes; round++)
        shown = new Map([[ENCODED, shown]]);
      items.push(shown);
    }
    return new Map([[JOIN, items]]);
  }
  const cases: WrittenCase[] = [];
  for (const { tests, value } of leaf.cases) {
    const left = new Map(tests.written);
    if (version !== undefined) {
      if (tests.all.some((test) => test.subject === VERSION && !test.passes(version))) continue;
      left.delete(VERSION);
    }
    const shown = (yield* showCases(value, version)) as JsonValue;
    if (left.size === 0) return writeCases({ cases, fallback: shown });
    cases.push({ tests: left, value: shown });
  }
  return writeCases({ cases, fallback: yield* showCases(leaf.fallback, version) });
}

/** By its JSON Pointer, each leaf of a filled value that varies. */
export function* varyingIn(value: JsonValue): Task<Map<string, Varying>> {
  const found = new Map<string, Varying>();
  function* visit(inner: Slot, spot: Spot | undefined, path: string): Task<void> {
    if (spot && !spot.members) found.set(path, inner as Varying);
    for (const [key, member] of spot?.members ?? [])
      yield* visit(childOf(inner, key), member, path + formatPointer([key]));
    if (isPauseDue()) yield;
  }
  yield* visit(value, yield* spotsIn(value), '');
  return found;
}

/** The keys of the test lists of all the conditional values in a filled value, at any depth. */
export function* testListsIn(value: JsonValue, found = new Set<string>()): Task<Set<string>> {
  if (isPauseDue()) yield;
  if (value instanceof Conditional) found.add(value.text);
  for (const inner of yield* varyingPartsOf(value)) yield* testListsIn(inner, found);
  return found;
}

function* varyingPartsOf(value: JsonValue): Task<JsonValue[]> {
  if (value instanceof Conditional)
    return value.values.filter((each) => isExpression(each) || isArray(each));
  if (value instanceof Template)
    return value.parts.flatMap((part) => (typeof part !== 'string' && part.value) || []);
  return [...(yield* varyingIn(value)).values()];
}

function* replaceLeaves(
  value: Slot,
  replace: (leaf: Varying) => Task<Slot>,
  known?: Spot,
): Task<Slot> {
  if (isScalar(value) && !isExpression(value)) return value;
  const spot = known ?? (yield* spotsIn(value));
  if (!spot) return value;
  if (!spot.members) return yield* replace(value as Varying);
  const members = new Map<string, JsonValue>();
  const absent: string[] = [];
  for (const [key, inner] of spot.members) {
    const old = childOf(value, key);
    const member = yield* inner.members
      ? replaceLeaves(old, replace, inner)
      : replace(old as Varying);
    if (member === undefined) absent.push(key);
    else members.set(key, member);
    if (isPauseDue()) yield;
  }
  return yield* withMembers(value as JsonValue, members, absent);
}
