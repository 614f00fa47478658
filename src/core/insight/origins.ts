import { Map as PersistentMap } from 'immutable';
import { childOf } from '../../json/pointer.js';
import { isArray, isObject, type JsonValue } from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { Conditional, isOpen } from '../conditions/conditional.js';
import { isInherited } from '../model/document.js';
import { sourceOf } from '../model/environment.js';
import { type Entry, lineOf } from '../output/entry.js';
import type { Medium } from '../output/medium.js';
import { Resolver } from '../output/resolve.js';
import type { Spot } from '../placeholders/spots.js';

/** Who set a value, and what it replaced. A tree of these mirrors an output. */
export interface Origin {
  readonly source: string;
  readonly replaced: Trail;
  /** Present if the value is an object. */
  readonly members?: Members;
  /** Present if it is an array with a directive in it. */
  readonly items?: readonly Origin[];
  readonly hasSpread?: boolean;
  /** Present if it is neither. */
  readonly data?: JsonValue;
  /** Present if its source gave it cases: who set what it falls back on. */
  readonly fallbackSource?: string;
}

type Members = PersistentMap<string, Origin>;

/**
 * What was replaced, nearest first: an object's origin, or only the source of any other value.
 * Nested rather than copied, since a chain can be very long.
 */
export type Trail = string | Origin | readonly Trail[];

type Join = (nearer: Trail, further: Trail) => Trail;

const NO_TRAIL: Trail = [];
const MOST_SHARED_TRAILS = 4096;

/** Resolves an entry and its ancestors with origins in the place of values. They mirror its filled output. */
export function* originsOf(last: Entry): Task<Origin> {
  const traced = new Map<Entry, Origin>();
  const filled = new Map<Entry, Origin>();
  const join = joiner();

  /** What is taken from a parent still has its secrets open. */
  function* fillOf(entry: Entry): Task<Origin> {
    const spots = entry.filling?.wiring.spots;
    const merged = traced.get(entry) as Origin;
    const origin =
      filled.get(entry) ??
      (spots
        ? yield* fillIn(
            merged,
            spots,
            yield* entry === last ? entry.withCases() : entry.give(),
            join,
          )
        : merged);
    filled.set(entry, origin);
    return origin;
  }

  for (const entry of yield* lineOf(last)) {
    for (const use of entry.document.uses) {
      if (!isInherited(use)) yield* fillOf(entry.parent(use.reference.text));
      if (isPauseDue()) yield;
    }
    const parentOf = (reference: string, isWhole: boolean) =>
      (isWhole ? traced : filled).get(entry.parent(reference)) as Origin;
    traced.set(
      entry,
      yield* new Resolver(entry, originsFrom(sourceOf(entry), join), parentOf).resolve(),
    );
  }
  return yield* fillOf(last);
}

/** A value that a placeholder gives was set by whoever wrote the placeholder. */
function* fillIn(origin: Origin, spot: Spot, value: JsonValue, join: Join): Task<Origin> {
  const { source, replaced, members, items, fallbackSource } = origin;
  if (!members && !items)
    return {
      ...(yield* originsFrom(source, join).over(undefined, value)),
      replaced,
      fallbackSource,
    };
  const filledMembers = members?.asMutable();
  const filledItems = items?.slice() ?? [];
  for (const [key, inner] of spot.members ?? []) {
    const member = (members?.get(key) ?? items?.[Number(key)]) as Origin;
    const filled = yield* fillIn(member, inner, childOf(value, key) as JsonValue, join);
    if (filledMembers) filledMembers.set(key, filled);
    else filledItems[Number(key)] = filled;
    if (isPauseDue()) yield;
  }
  return filledMembers
    ? { ...origin, members: filledMembers.asImmutable() }
    : { ...origin, items: filledItems };
}

function originsFrom(source: string, join: Join): Medium<Origin> {
  const object: Origin = { source, replaced: NO_TRAIL, members: PersistentMap() };

  function* over(inherited: Origin | undefined, data: JsonValue): Task<Origin> {
    if (data instanceof Conditional)
      return yield* merge(
        inherited,
        { source, replaced: NO_TRAIL, data, fallbackSource: source },
        join,
      );
    if (!isObject(data)) return replace(inherited, { source, replaced: NO_TRAIL, data }, join);
    const base = yield* merge(inherited, object, join);
    const members = membersOf(base).asMutable();
    for (const [key, member] of data) {
      members.set(key, yield* over(members.get(key), member));
      if (isPauseDue()) yield;
    }
    return { source, replaced: base.replaced, members: members.asImmutable() };
  }

  return {
    over,
    *inherit(base, parents) {
      let merged = base;
      for (const parent of parents) {
        merged = yield* merge(merged, parent, join);
        if (isPauseDue()) yield;
      }
      return merged;
    },
    replace: (earlier, later) => replace(earlier, later, join),
    list: (items, hasSpread) => ({ source, replaced: NO_TRAIL, items, hasSpread }),
    isObject: ({ members }) => members !== undefined,
    items: (origin) => itemsOf(origin, join),
    data: dataOf,
    member: (base, key) => base.members?.get(key),
    *without(base, keys) {
      const members = membersOf(base).asMutable();
      for (const key of keys) {
        members.delete(key);
        if (isPauseDue()) yield;
      }
      return { ...base, members: members.asImmutable() };
    },
    *withMembers(base, own) {
      const members = membersOf(base).asMutable();
      for (const [key, origin] of own) {
        members.set(key, origin);
        if (isPauseDue()) yield;
      }
      return { source, replaced: base.replaced, members: members.asImmutable() };
    },
  };
}

function* itemsOf(
  { source, items, data }: Origin,
  join: Join,
): Task<readonly Origin[] | undefined> {
  if (!isArray(data)) return items;
  const [{ over }, traced]: [Medium<Origin>, Origin[]] = [originsFrom(source, join), []];
  for (const item of data) {
    traced.push(yield* over(undefined, item));
    if (isPauseDue()) yield;
  }
  return traced;
}

export function* dataOf({ members, items, data = null }: Origin): Task<JsonValue> {
  if (!members && !items) return data;
  const parts = new Map<string | number, JsonValue>();
  for (const [key, part] of members ?? items?.entries() ?? []) {
    parts.set(key, yield* dataOf(part));
    if (isPauseDue()) yield;
  }
  return members ? (parts as Map<string, JsonValue>) : [...parts.values()];
}

function membersOf({ members }: Origin): Members {
  return members ?? PersistentMap();
}

function replace(earlier: Origin | undefined, later: Origin, join: Join): Origin {
  if (!earlier || earlier === later) return later;
  const trail = earlier.members ? earlier : join(earlier.source, earlier.replaced);
  return { ...later, replaced: join(later.replaced, trail) };
}

function* merge(earlier: Origin | undefined, later: Origin, join: Join): Task<Origin> {
  if (earlier && isOpen(later.data)) {
    const data = yield* later.data.over(yield* dataOf(earlier));
    const { fallbackSource = earlier.source } = earlier;
    return { ...replace(earlier, later, join), data, fallbackSource };
  }
  if (!earlier?.members || !later.members || earlier === later)
    return replace(earlier, later, join);
  const replaced = join(later.replaced, earlier.replaced);
  if (earlier.members.size === 0) return { ...later, replaced };
  // Not `mergeWith`, which passes over the keys `__proto__` and `constructor`.
  const members = earlier.members.asMutable();
  for (const [key, origin] of later.members) {
    members.set(key, yield* merge(members.get(key), origin, join));
    if (isPauseDue()) yield;
  }
  return { source: later.source, replaced, members: members.asImmutable() };
}

/**
 * Values with the same history share one trail. With one each, the memory would be that of all
 * parents at every mention, and collecting it would hold up other work.
 */
function joiner(): Join {
  const known = new Map<Trail, Map<Trail, Trail>>();
  let count = 0;
  return (nearer, further) => {
    if (nearer === NO_TRAIL) return further;
    if (further === NO_TRAIL) return nearer;
    const shared = known.get(nearer)?.get(further);
    if (shared) return shared;
    // Starting over needs no bookkeeping, and what is common is back at once.
    if (++count % MOST_SHARED_TRAILS === 0) known.clear();
    const trail = [nearer, further];
    known.set(nearer, (known.get(nearer) ?? new Map()).set(further, trail));
    return trail;
  };
}

/** Everyone who had set any part of what a trail holds, nearest first, and then those of `above`. */
export function* sourcesIn(trail: Trail, above: readonly string[]): Task<readonly string[]> {
  if (trail === NO_TRAIL) return above;
  const sources = new Set<string>();
  const seen = new Set<Trail>();
  const pending: Trail[] = [trail];
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (isPauseDue()) yield;
    if (seen.has(next)) continue;
    seen.add(next);
    if (typeof next === 'string') {
      sources.add(next);
    } else if ('source' in next) {
      sources.add(next.source);
      pending.push(next.replaced);
      for (const member of next.members?.values() ?? []) {
        pending.push(member);
        if (isPauseDue()) yield;
      }
    } else {
      pending.push(...next.toReversed());
    }
  }
  for (const source of above) sources.add(source);
  return [...sources];
}
