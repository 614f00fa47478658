// How a change of its parents shows in a document's output, worked out without building that. It
// takes the steps of resolve.ts on deltas: the document masks a change, moves it or passes it on.
// Where that would depend on more than the paths, it gives a doubt, and the cascade compares.

import {
  type Delta,
  type DeltaMember,
  DOUBTFUL,
  memberOf,
  type ObjectDelta,
  objectDelta,
  REPLACED,
  UNKNOWN,
} from '../../json/delta.js';
import { isArray, isObject, isScalar, type JsonObject, type JsonValue } from '../../json/value.js';
import { isOpen as letsThrough } from '../conditions/conditional.js';
import { directiveOf, EXTENDS, spreadOf, UNSET } from '../model/directives.js';
import type { Document } from '../model/document.js';

/** What has happened to the parents that some documents share: those of their top level, or all others. */
export interface ParentChanges {
  /** By mention, what it gives now. That of a document's only use is not needed, if it has no part. */
  readonly values: ReadonlyMap<string, JsonValue>;
  /** By mention, for those that changed. */
  readonly deltas: ReadonlyMap<string, Delta>;
}

type Carriers = Document['carriers'];

const NO_MEMBERS: readonly DeltaMember[] = [];

/**
 * Nothing here can pause, and its work is that of the change times that of the document. So past
 * this many steps it gives a doubt for the rest. Building and comparing is slower, but pauses.
 */
const MOST_STEPS = 10_000;
let stepsLeft = 0;

function canAfford(steps: number): boolean {
  stepsLeft -= steps;
  return stepsLeft >= 0;
}

/** @param inherited The change of all that the top of the document extends, from `throughParents`. */
export function throughDocument(
  { outline, carriers, unset }: Document,
  inherited: ObjectDelta | undefined,
  changes: ParentChanges,
): ObjectDelta | undefined {
  stepsLeft = MOST_STEPS;
  return throughMembers(outline, inherited, unset, carriers, changes);
}

/** Whether that delta is sure at a glance, by a member that the document does not mention. */
export function showsThrough({ outline, unset }: Document, { members }: ObjectDelta): boolean {
  if (members.length * unset.length > MOST_STEPS) return false;
  for (const [key, { isSure }] of members) {
    if (isSure && outline.get(key) === undefined && !unset.includes(key)) return true;
  }
  return false;
}

/** @param isAlone Whether nothing at all is inherited at this place, before its own references. */
export function throughParents(
  object: JsonObject,
  inherited: ObjectDelta | undefined,
  isAlone: boolean,
  changes: ParentChanges,
): ObjectDelta | undefined {
  stepsLeft = MOST_STEPS;
  return throughMentions(object, inherited, isAlone, changes);
}

function throughMentions(
  object: JsonObject,
  inherited: ObjectDelta | undefined,
  isAlone: boolean,
  changes: ParentChanges,
): ObjectDelta | undefined {
  return directiveOf(object, EXTENDS).reduce((below, mention, step) => {
    const above = changes.deltas.get(mention) as ObjectDelta | undefined;
    if (isAlone && step === 0) return above;
    const parent = changes.values.get(mention) as JsonObject | undefined;
    const showing = below && parent && throughMembers(parent, below, [], undefined, changes);
    return above ? stacked(showing, above) : showing;
  }, inherited);
}

/** @param carriers None if the object is plain data. */
function throughMembers(
  object: JsonObject,
  inherited: ObjectDelta | undefined,
  unset: readonly string[],
  carriers: Carriers | undefined,
  changes: ParentChanges,
): ObjectDelta | undefined {
  const incoming = inherited?.members ?? NO_MEMBERS;
  const scanned = carriers && changes.deltas.size > 0 ? object.size : 0;
  if (!canAfford(incoming.length * (1 + unset.length) + scanned)) return UNKNOWN;
  let isOpen = inherited?.isOpen ?? false;
  // Copied only once it differs, so that heirs which pass a change on as it is all share one delta.
  let members: DeltaMember[] | undefined;

  for (let index = 0; index < incoming.length; index++) {
    const [key, below] = incoming[index] as DeltaMember;
    const own = object.get(key);
    let delta = unset.includes(key) ? undefined : below;
    if (own !== undefined) {
      // The key is there either way, but may have changed its place.
      isOpen ||= delta?.cameOrWent === true;
      delta = throughValue(own, delta, false, carriers, changes);
    }
    if (delta !== below) members ??= incoming.slice(0, index);
    if (delta) members?.push([key, delta]);
  }

  if (carriers && changes.deltas.size > 0) {
    for (const [key, own] of object) {
      if (!carriers.has(own) || (inherited && memberOf(inherited, key))) continue;
      const delta = throughValue(own, undefined, false, carriers, changes);
      members ??= [...incoming];
      if (delta) members.push([key, delta]);
    }
  }
  if (!members && isOpen === (inherited?.isOpen ?? false)) return inherited;
  return objectDelta(members ?? incoming, isOpen);
}

function throughValue(
  value: JsonValue,
  inherited: Delta | undefined,
  isAlone: boolean,
  carriers: Carriers | undefined,
  changes: ParentChanges,
): Delta | undefined {
  if (isScalar(value)) return inherited && letsThrough(value) ? DOUBTFUL : undefined;
  const inner = carriers?.has(value) ? carriers : undefined;
  if (isArray(value)) {
    if (!inner || !(inherited || changes.deltas.size > 0)) return undefined;
    if (!canAfford(value.length)) return DOUBTFUL;
    const items = value.map((item) => {
      const mention = spreadOf(item);
      if (mention === undefined) return throughValue(item, undefined, true, inner, changes);
      return mention === '' ? inherited : changes.deltas.get(mention);
    });
    // Which items a spread keeps, and which it merges, depends on their values.
    const hasSpread = value.some((item) => spreadOf(item) !== undefined);
    if (!hasSpread && items.some((item) => item?.isSure)) return REPLACED;
    return items.some(Boolean) ? DOUBTFUL : undefined;
  }
  const [mention] = inner ? directiveOf(value, EXTENDS) : [];
  if (mention !== undefined) {
    // A part that is no object, or was none, hides all that is inherited.
    const part = changes.values.get(mention);
    const delta = changes.deltas.get(mention);
    if ((part !== undefined && !isObject(part)) || (delta && !delta.members)) return delta;
  }
  if (inherited && !inherited.members) return DOUBTFUL;
  if (!inner) return throughMembers(value, inherited, [], undefined, changes);
  const base = throughMentions(value, inherited, isAlone, changes);
  return throughMembers(value, base, directiveOf(value, UNSET), inner, changes);
}

/** The change of a merge, from that of the later object and what shows of the earlier one's. */
function stacked(below: ObjectDelta | undefined, above: ObjectDelta): ObjectDelta | undefined {
  if (!canAfford(above.members.length * (1 + (below?.members.length ?? 0)))) return UNKNOWN;
  const members: DeltaMember[] = [];
  let isOpen = above.isOpen || below?.isOpen === true;
  for (const [key, delta] of above.members) {
    const under = below && memberOf(below, key);
    // The earlier object may have that key too.
    if (delta.cameOrWent) isOpen = true;
    else if (!delta.members) members.push([key, hasOpenSide(delta) ? DOUBTFUL : delta]);
    else if (under && !under.members) members.push([key, DOUBTFUL]);
    else members.push([key, stacked(above.isOpen ? undefined : under, delta) ?? DOUBTFUL]);
  }
  // Where the later object may have changed in any way, nothing is known of what it used to hide.
  if (below && !above.isOpen)
    members.push(...below.members.filter(([key]) => !memberOf(above, key)));
  return objectDelta(members, isOpen);
}

/** Cases with no `@else` do not hide the earlier value, so the later one alone does not say what changed. */
function hasOpenSide({ value, sides }: Exclude<Delta, ObjectDelta>): boolean {
  return letsThrough(value) || letsThrough(sides?.[0]);
}
