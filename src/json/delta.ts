import { isPauseDue, type Task } from '../support/task.js';
import { equalTask } from './equal.js';
import { isObject, type JsonObject, type JsonValue, type Slot } from './value.js';

/**
 * Where a value changed, as a tree of paths; `undefined` stands for no change. It may be vague, but
 * is never wrong: what it calls sure did change, and nothing changed that it leaves no room for.
 */
export type Delta = LeafDelta | ObjectDelta;

/** A change that is not looked into. If it is sure, the two values are not both objects. */
interface LeafDelta {
  readonly isSure: boolean;
  readonly members?: undefined;
  /** Whether it was there only before, or only after. Otherwise it is there both times. */
  readonly cameOrWent: boolean;
  /** What is there now, if that is known and no object. */
  readonly value?: JsonValue;
  /** What was there and what is, if that is known. An object and another value are not, as heirs may merge more into the object. */
  readonly sides?: readonly [before: Slot, after: Slot];
}

/** An object before and after. */
export interface ObjectDelta {
  /** Whether any of its members is. */
  readonly isSure: boolean;
  readonly members: readonly DeltaMember[];
  /** Anything else in it may have changed too, at any depth, as may the order of its keys. */
  readonly isOpen: boolean;
  readonly cameOrWent?: undefined;
}

export type DeltaMember = readonly [key: string, delta: Delta];

export const REPLACED: Delta = { isSure: true, cameOrWent: false };
export const ADDED_OR_REMOVED: Delta = { isSure: true, cameOrWent: true };
export const DOUBTFUL: Delta = { isSure: false, cameOrWent: false };
/** An object of which nothing is known. */
export const UNKNOWN: ObjectDelta = { isSure: false, members: [], isOpen: true };

/** Each heir goes through the members, so past this many the rest are left open. */
export const MOST_MEMBERS = 32;

export function objectDelta(
  members: readonly DeltaMember[],
  isOpen: boolean,
): ObjectDelta | undefined {
  if (members.length === 0) return isOpen ? UNKNOWN : undefined;
  return { isSure: members.some((member) => member[1].isSure), members, isOpen };
}

export function memberOf({ members }: ObjectDelta, key: string): Delta | undefined {
  return members.find((member) => member[0] === key)?.[1];
}

/** Whether two deltas are made of the same leaves, in the same way. */
export function isSameDelta(a: Delta, b: Delta): boolean {
  if (a === b) return true;
  if (!a.members || !b.members || a.isOpen !== b.isOpen) return false;
  const others = b.members;
  return (
    a.members.length === others.length &&
    a.members.every(([key, member], at) => {
      const other = others[at] as DeltaMember;
      return key === other[0] && isSameDelta(member, other[1]);
    })
  );
}

/** Whether a delta rules out a change of this member. */
export function isUntouched(delta: Delta | undefined, key: string): boolean {
  return delta?.members !== undefined && !delta.isOpen && !memberOf(delta, key);
}

/**
 * Compares two values, and gives `undefined` exactly if they are equal.
 *
 * @param known What is known of the change already; it spares looking anywhere else.
 */
export function* findDelta(before: Slot, after: Slot, known?: Delta): Task<Delta | undefined> {
  if (before === after) return undefined;
  if (isObject(before) && isObject(after)) return yield* findObjectDelta(before, after, known);
  if (yield* equalTask(before, after)) return undefined;
  const cameOrWent = before === undefined || after === undefined;
  const isExact = cameOrWent || !(isObject(before) || isObject(after));
  const sides = isExact ? ([before, after] as const) : undefined;
  return { isSure: true, cameOrWent, value: isObject(after) ? undefined : after, sides };
}

export function* findObjectDelta(
  before: JsonObject,
  after: JsonObject,
  known?: Delta,
): Task<ObjectDelta | undefined> {
  const members: DeltaMember[] = [];
  if (known?.members && !known.isOpen) {
    for (const [key, inner] of known.members) {
      const delta = yield* findDelta(before.get(key), after.get(key), inner);
      if (delta) members.push([key, delta]);
    }
    return objectDelta(members, false);
  }

  const earlier = before[Symbol.iterator]();
  /** The next key of `before` that is still there. Those passed on the way were removed. */
  function nextKept(): string | undefined {
    for (let next = earlier.next(); !next.done; next = earlier.next()) {
      if (after.get(next.value[0]) !== undefined) return next.value[0];
      const removal = {
        ...ADDED_OR_REMOVED,
        sides: [next.value[1], undefined] as const,
      } as LeafDelta;
      if (members.push([next.value[0], removal]) >= MOST_MEMBERS) break;
    }
    return undefined;
  }

  let isReordered = false;
  for (const [key, value] of after) {
    if (members.length >= MOST_MEMBERS) return objectDelta(members, true);
    const old = before.get(key);
    if (old !== undefined && nextKept() !== key) isReordered = true;
    const delta = old === value ? undefined : yield* findDelta(old, value);
    if (delta) members.push([key, delta]);
    if (isPauseDue()) yield;
  }
  nextKept();
  return objectDelta(members, isReordered || members.length >= MOST_MEMBERS);
}
