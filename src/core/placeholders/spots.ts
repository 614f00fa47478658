// Where the expressions of a tree are. An heir's tree is a layer over its parent's, so finding
// them costs only what the heir overrides, and most heirs share their parent's answer.

import { Layered, layered } from '../../json/layered.js';
import {
  isArray,
  isScalar,
  type JsonArray,
  type JsonObject,
  type JsonValue,
  type Slot,
} from '../../json/value.js';
import { SharedValues } from '../../support/shared-values.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { Conditional } from '../conditions/conditional.js';
import { type Placeholder, Template } from './template.js';

/** A template, a conditional value, or a container that holds some. It has no texts or values, so trees of one shape share it. */
export interface Spot {
  readonly id: number;
  /** Of a container: those of its members that are spots. */
  readonly members?: ReadonlyMap<string, Spot>;
  readonly isArray?: boolean;
  /** Of an expression: those that name a place of the output, in any of its cases. */
  readonly placeholders?: readonly Placeholder[];
  readonly isWhole?: boolean;
}

export type Expression = Template | Conditional;

/** A container is remembered once looking through it takes this many steps. Remembering all would cost more. */
const STEPS_WORTH_REMEMBERING = 16;

const known = new WeakMap<JsonArray | JsonObject, Spot | undefined>();
const ofExpressions = new WeakMap<Expression, Spot>();
const spots = new SharedValues<Spot>();
let lastId = 0;
let steps = 0;

export function isExpression(value: Slot): value is Expression {
  return value instanceof Template || value instanceof Conditional;
}

export function* spotsIn(value: JsonValue | undefined): Task<Spot | undefined> {
  if (isExpression(value)) return ofExpressions.get(value) ?? (yield* spotOf(value));
  if (value === undefined || isScalar(value)) return undefined;
  if (known.has(value)) return known.get(value);
  const start = steps;
  const spot = yield* value instanceof Layered ? inLayers(value) : inMembers(value);
  if (steps - start >= STEPS_WORTH_REMEMBERING) known.set(value, spot);
  return spot;
}

/** A container with other values at some of its spots. */
export function* withMembers(
  container: JsonValue,
  members: ReadonlyMap<string, JsonValue>,
  absent?: readonly string[],
): Task<JsonValue> {
  if (!isArray(container)) return yield* layered(container as JsonObject, members, absent);
  const items = container.slice();
  for (const [index, item] of members) {
    items[Number(index)] = item;
    if (isPauseDue()) yield;
  }
  return items;
}

function* spotOf(expression: Expression): Task<Spot> {
  const placeholders: Placeholder[] = [];
  const isWhole = expression instanceof Template && expression.whole !== undefined;
  let signature = isWhole ? '=' : '"';
  function* take(inner: Slot): Task<void> {
    const spot = yield* spotsIn(inner);
    signature += `${spot?.id ?? ''}|`;
    const pending = spot ? [spot] : [];
    for (const each of pending) {
      for (const member of each.members?.values() ?? []) pending.push(member);
      for (const placeholder of each.placeholders ?? []) placeholders.push(placeholder);
      if (isPauseDue()) yield;
    }
  }
  if (expression instanceof Conditional) {
    signature = `?${expression.text}`;
    for (const value of expression.values) yield* take(value);
  } else {
    for (const part of expression.parts) {
      if (typeof part === 'string') continue;
      if (part.value) yield* take(part.value);
      else if (!part.secret) placeholders.push(part);
      signature += `${part.path}|${part.encodes}|${part.secret?.platform ?? ''}|`;
      if (isPauseDue()) yield;
    }
  }
  const spot = spots.get(signature, () => ({ id: ++lastId, placeholders, isWhole }));
  ofExpressions.set(expression, spot);
  return spot;
}

function* inMembers(container: JsonArray | JsonObject): Task<Spot | undefined> {
  const members = new Map<string, Spot>();
  for (const [key, item] of isArray(container) ? container.entries() : container) {
    steps++;
    const spot = isScalar(item) && !isExpression(item) ? undefined : yield* spotsIn(item);
    if (spot) members.set(String(key), spot);
    if (isPauseDue()) yield;
  }
  return yield* containing(members, isArray(container));
}

function* inLayers({ base, top, dropped }: Layered): Task<Spot | undefined> {
  const below = yield* spotsIn(base);
  const changes = new Map<string, Spot | undefined>();
  for (const key of dropped) {
    if (below?.members?.has(key)) changes.set(key, undefined);
    if (isPauseDue()) yield;
  }
  for (const [key, item] of top) {
    const spot = yield* spotsIn(item);
    if (spot === below?.members?.get(key)) changes.delete(key);
    else changes.set(key, spot);
    if (isPauseDue()) yield;
  }
  steps += dropped.size + top.size;
  if (changes.size === 0) return below;

  const members = new Map<string, Spot>();
  for (const layer of [below?.members ?? [], changes]) {
    for (const [key, spot] of layer) {
      steps++;
      if (spot) members.set(key, spot);
      else members.delete(key);
      if (isPauseDue()) yield;
    }
  }
  return yield* containing(members, false);
}

function* containing(members: ReadonlyMap<string, Spot>, isArray: boolean): Task<Spot | undefined> {
  if (members.size === 0) return undefined;
  let signature = isArray ? '[' : '{';
  for (const [key, { id }] of members) {
    signature += `${key.length} ${key}${id},`;
    if (isPauseDue()) yield;
  }
  return spots.get(signature, () => ({ id: ++lastId, members, isArray }));
}
