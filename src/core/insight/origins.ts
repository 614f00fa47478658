import { Map as PersistentMap } from 'immutable';
import { isArray, isObject, type JsonValue } from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { sourceOf } from '../model/environment.js';
import { type Entry, lineOf } from '../output/entry.js';
import type { Medium } from '../output/medium.js';
import { Resolver } from '../output/resolve.js';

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
}

type Members = PersistentMap<string, Origin>;

/** Origins, nearest first. Nested rather than copied, since a chain can be very long. */
export type Trail = readonly (Origin | Trail)[];

const NO_TRAIL: Trail = [];

/** Resolves an entry and its ancestors with origins in the place of values. */
export function* originsOf(last: Entry): Task<Origin> {
  const traced = new Map<Entry, Origin>();
  for (const entry of yield* lineOf(last)) {
    const parentOf = (reference: string) => traced.get(entry.parent(reference)) as Origin;
    traced.set(entry, yield* new Resolver(entry, originsFrom(sourceOf(entry)), parentOf).resolve());
  }
  return traced.get(last) as Origin;
}

function originsFrom(source: string): Medium<Origin> {
  const object: Origin = { source, replaced: NO_TRAIL, members: PersistentMap() };

  function* over(inherited: Origin | undefined, data: JsonValue): Task<Origin> {
    if (!isObject(data)) return replace(inherited, { source, replaced: NO_TRAIL, data });
    const base = yield* merge(inherited, object);
    const members = membersOf(base).asMutable();
    for (const [key, member] of data) {
      members.set(key, yield* over(members.get(key), member));
      if (isPauseDue()) yield;
    }
    return { source, replaced: base.replaced, members: members.asImmutable() };
  }

  return {
    over,
    inherit: merge,
    replace,
    list: (items, hasSpread) => ({ source, replaced: NO_TRAIL, items, hasSpread }),
    isObject: ({ members }) => members !== undefined,
    items: itemsOf,
    data: dataOf,
    member: (base, key) => base.members?.get(key),
    without: (base, keys) => ({ ...base, members: membersOf(base).deleteAll(keys) }),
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

function* itemsOf({ source, items, data }: Origin): Task<readonly Origin[] | undefined> {
  if (!isArray(data)) return items;
  const [{ over }, traced]: [Medium<Origin>, Origin[]] = [originsFrom(source), []];
  for (const item of data) {
    traced.push(yield* over(undefined, item));
    if (isPauseDue()) yield;
  }
  return traced;
}

export function* dataOf({ members, items, data = null }: Origin): Task<JsonValue> {
  const parts: [string | number, JsonValue][] = [];
  for (const [key, part] of members ?? items?.entries() ?? []) {
    parts.push([key, yield* dataOf(part)]);
    if (isPauseDue()) yield;
  }
  if (members) return new Map(parts as [string, JsonValue][]);
  return items ? parts.map(([, item]) => item) : data;
}

function membersOf({ members }: Origin): Members {
  return members ?? PersistentMap();
}

function replace(earlier: Origin | undefined, later: Origin): Origin {
  if (!earlier || earlier === later) return later;
  return { ...later, replaced: join(later.replaced, [earlier]) };
}

function* merge(earlier: Origin | undefined, later: Origin): Task<Origin> {
  if (!earlier?.members || !later.members || earlier === later) return replace(earlier, later);
  const replaced = join(later.replaced, earlier.replaced);
  if (earlier.members.size === 0) return { ...later, replaced };
  // Not `mergeWith`, which passes over the keys `__proto__` and `constructor`.
  const members = earlier.members.asMutable();
  for (const [key, origin] of later.members) {
    members.set(key, yield* merge(members.get(key), origin));
    if (isPauseDue()) yield;
  }
  return { source: later.source, replaced, members: members.asImmutable() };
}

function join(nearer: Trail, further: Trail): Trail {
  if (nearer.length === 0) return further;
  return further.length === 0 ? nearer : [nearer, further];
}

/** Everyone who had set any part of what a trail holds, nearest first, and then those of `above`. */
export function* sourcesIn(trail: Trail, above: readonly string[]): Task<readonly string[]> {
  const sources = new Set<string>();
  const seen = new Set<Origin | Trail>();
  const pending: (Origin | Trail)[] = [trail];
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (seen.has(next)) continue;
    seen.add(next);
    if ('source' in next) {
      sources.add(next.source);
      pending.push(next.replaced);
      for (const member of next.members?.values() ?? []) pending.push(member);
    } else {
      pending.push(...next.toReversed());
    }
    if (isPauseDue()) yield;
  }
  for (const source of above) sources.add(source);
  return [...sources];
}
