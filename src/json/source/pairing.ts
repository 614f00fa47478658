// Which item of a text goes on to hold which member of a new value.

import { groupBy } from '../../support/collections.js';
import { equal } from '../equal.js';
import { printJson } from '../print.js';
import { isObject, type JsonArray, type JsonObject, type JsonValue, type Slot } from '../value.js';
import type { Item, Syntax } from './syntax.js';

export interface Pairing {
  /** Of the item; none for a new one. */
  readonly index: number | undefined;
  readonly key: string | undefined;
  readonly old: Slot;
  readonly value: JsonValue;
}

/** An equal item wherever it is, and otherwise the one that had its place. */
export function pairItems(old: JsonArray, now: JsonArray): Pairing[] {
  const places = groupBy([...old.keys()].reverse(), (index) => printJson(old[index] as JsonValue));
  const same = now.map((item, index) => equal(item, old[index]));
  const taken = new Set(
    same.flatMap((isSame, index) => (isSame && old.length === now.length ? [index] : [])),
  );
  const found = now.map((item, index) => {
    if (same[index] && old.length === now.length) return index;
    const free = places.get(printJson(item)) ?? [];
    while (taken.has(free.at(-1) as number)) free.pop();
    const place = free.pop();
    if (place !== undefined) taken.add(place);
    return place;
  });
  let next = 0;
  return now.map((value, place) => {
    const index = found[place] ?? (next < old.length && !taken.has(next) ? next : undefined);
    if (index !== undefined) {
      taken.add(index);
      next = index + 1;
    }
    return { index, key: undefined, old: index === undefined ? undefined : old[index], value };
  });
}

/** @param anchors What each anchor stands for in the new text, so far. */
export function pairMembers(
  items: readonly Item[],
  old: JsonObject,
  now: JsonObject,
  anchors: ReadonlyMap<string, JsonValue>,
): Pairing[] {
  const places = new Map(
    items.map(({ key, isMerge }, index) => [isMerge ? undefined : key, index]),
  );
  const formerKeys = renamedKeys(old, now);
  const all = Array.from(now, ([key, value]) => {
    const former = formerKeys.get(key) ?? key;
    return { index: places.get(former), key, old: old.get(former), value };
  });
  const index = items.findIndex(({ isMerge }) => isMerge);
  const merged = index < 0 ? undefined : mergedBy((items[index] as Item).value, anchors);
  if (!merged) return all;

  // `<<` stays if, with some keys of its own after it, the mapping comes out right and in order.
  const own = all.filter(
    ({ index: place, key, value }) => place !== undefined || !equal(merged.get(key), value),
  );
  const kept = [...own, { index, key: undefined, old: null, value: null }].sort(
    (a, b) => (a.index ?? items.length) - (b.index ?? items.length),
  );
  const keys = [
    ...new Set(kept.flatMap(({ key }) => (key === undefined ? [...merged.keys()] : [key]))),
  ];
  return equal(
    keys,
    all.map(({ key }) => key),
  )
    ? kept
    : all;
}

/** By new key, the old one: where just one key has gone and one has come with the same value. */
function renamedKeys(old: JsonObject, now: JsonObject): Map<string, string> {
  const gone = keysOnlyIn(old, now);
  const come = keysOnlyIn(now, old);
  const renamed = new Map<string, string>();
  if (gone.length === 0 || come.length === 0) return renamed;
  const goneByValue = groupBy(gone, (key) => printJson(old.get(key) as JsonValue));
  for (const [value, keys] of groupBy(come, (key) => printJson(now.get(key) as JsonValue))) {
    const formers = goneByValue.get(value) ?? [];
    if (keys.length === 1 && formers.length === 1)
      renamed.set(keys[0] as string, formers[0] as string);
  }
  return renamed;
}

function keysOnlyIn(one: JsonObject, other: JsonObject): string[] {
  return [...one].flatMap(([key]) => (other.get(key) === undefined ? key : []));
}

/** The anchors that the value of a `<<` names. */
export function aliasesIn(syntax: Syntax): string[] {
  return (syntax.isList ? syntax.items.map(({ value }) => value) : [syntax]).map(
    ({ alias = '' }) => alias,
  );
}

function mergedBy(
  syntax: Syntax,
  anchors: ReadonlyMap<string, JsonValue>,
): Map<string, JsonValue> | undefined {
  const merged = new Map<string, JsonValue>();
  for (const alias of aliasesIn(syntax)) {
    const base = anchors.get(alias);
    if (!isObject(base)) return undefined;
    for (const [key, value] of base) if (!merged.has(key)) merged.set(key, value);
  }
  return merged;
}
