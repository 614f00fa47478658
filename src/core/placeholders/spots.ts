// Where the templates of a merged tree are. An heir's tree is a layer over its parent's, so finding
// them costs only what the heir overrides, and most heirs share their parent's answer.

import { Layered } from '../../json/layered.js';
import {
  isArray,
  isScalar,
  type JsonArray,
  type JsonObject,
  type JsonValue,
} from '../../json/value.js';
import { SharedValues } from '../../support/shared-values.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { type Placeholder, Template } from './template.js';

/** A template, or a container that holds some. It has no texts or values, so trees of one shape share it. */
export interface Spot {
  readonly id: number;
  /** Of a container: those of its members that are spots. */
  readonly members?: ReadonlyMap<string, Spot>;
  readonly isArray?: boolean;
  /** Of a template: those that name a place of the output. */
  readonly placeholders?: readonly Placeholder[];
  readonly isWhole?: boolean;
}

/** A container is remembered once looking through it takes this many steps. Remembering all would cost more. */
const STEPS_WORTH_REMEMBERING = 16;

const known = new WeakMap<JsonArray | JsonObject, Spot | undefined>();
const ofTemplates = new WeakMap<Template, Spot>();
const spots = new SharedValues<Spot>();
let lastId = 0;
let steps = 0;

export function* spotsIn(value: JsonValue | undefined): Task<Spot | undefined> {
  if (value instanceof Template) return ofTemplates.get(value) ?? (yield* spotOf(value));
  if (value === undefined || isScalar(value)) return undefined;
  if (known.has(value)) return known.get(value);
  const start = steps;
  const spot = yield* value instanceof Layered ? inLayers(value) : inMembers(value);
  if (steps - start >= STEPS_WORTH_REMEMBERING) known.set(value, spot);
  return spot;
}

function* spotOf(template: Template): Task<Spot> {
  const placeholders: Placeholder[] = [];
  const isWhole = template.whole !== undefined;
  let signature = isWhole ? '=' : '"';
  for (const part of template.parts) {
    if (typeof part === 'string') continue;
    if (!part.secret) placeholders.push(part);
    signature += `${part.path}|${part.encodes}|${part.secret?.platform ?? ''}|`;
    if (isPauseDue()) yield;
  }
  const spot = spots.get(signature, () => ({ id: ++lastId, placeholders, isWhole }));
  ofTemplates.set(template, spot);
  return spot;
}

function* inMembers(container: JsonArray | JsonObject): Task<Spot | undefined> {
  const members = new Map<string, Spot>();
  for (const [key, item] of isArray(container) ? container.entries() : container) {
    steps++;
    const spot = isScalar(item) && !(item instanceof Template) ? undefined : yield* spotsIn(item);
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
