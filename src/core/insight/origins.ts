import { Map as PersistentMap } from 'immutable';
import { isObject, type JsonValue } from '../../json/value.js';
import { directiveOf, EXTENDS, UNSET } from '../model/document.js';

/** Who set a value, and what it replaced. A tree of these mirrors an output. */
export interface Origin {
  readonly source: string;
  readonly replaced: Trail;
  /** Present if the value is an object. */
  readonly members?: Members;
}

type Members = PersistentMap<string, Origin>;

/** Origins, nearest first. Nested rather than copied, since a chain can be very long. */
export type Trail = readonly (Origin | Trail)[];

/** Follows the same steps as `buildOutput`, on origins instead of values. */
export function traceOrigins(
  source: string,
  value: JsonValue,
  inherited: Origin | undefined,
  originOf: (reference: string) => Origin,
): Origin {
  if (!isObject(value)) return merge(inherited, { source, replaced: [] });

  let base = merge(inherited, { source, replaced: [], members: PersistentMap() });
  for (const reference of directiveOf(value, EXTENDS)) base = merge(base, originOf(reference));
  let members = (base.members ?? PersistentMap()).deleteAll(directiveOf(value, UNSET));
  for (const [key, member] of value) {
    if (key === EXTENDS || key === UNSET) continue;
    members = members.set(key, traceOrigins(source, member, members.get(key), originOf));
  }
  return { source, replaced: base.replaced, members };
}

function merge(earlier: Origin | undefined, later: Origin): Origin {
  if (!earlier || earlier === later) return later;
  if (!earlier.members || !later.members)
    return { ...later, replaced: join(later.replaced, [earlier]) };
  return {
    source: later.source,
    replaced: join(later.replaced, earlier.replaced),
    members: mergeMembers(earlier.members, later.members),
  };
}

// Not `mergeWith`, which passes over the keys `__proto__` and `constructor`.
function mergeMembers(earlier: Members, later: Members): Members {
  if (earlier.size === 0) return later;
  return later.reduce((all, origin, key) => all.set(key, merge(all.get(key), origin)), earlier);
}

function join(nearer: Trail, further: Trail): Trail {
  if (nearer.length === 0) return further;
  return further.length === 0 ? nearer : [nearer, further];
}

/** Everyone who had set any part of what a trail holds, nearest first, some more than once. */
export function sourcesIn(trail: Trail): string[] {
  const sources: string[] = [];
  const seen = new Set<Origin | Trail>();
  const pending: (Origin | Trail)[] = [trail];
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (seen.has(next)) continue;
    seen.add(next);
    if ('source' in next) {
      sources.push(next.source);
      pending.push(next.replaced);
      for (const member of next.members?.values() ?? []) pending.push(member);
    } else {
      pending.push(...next.toReversed());
    }
  }
  return sources;
}
