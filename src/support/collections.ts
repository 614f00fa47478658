import { isPauseDue, runAtOnce, type Task } from './task.js';

const LONGEST_SORT_AT_ONCE = 2048;

/** Sorted by code unit, which is the same in every locale. */
export function sortBy<Item>(items: Iterable<Item>, keyOf: (item: Item) => string): Item[] {
  return runAtOnce(sortTask([...items], keyOf));
}

/** `sortBy` for lists long enough to hold up other work. It is quick on one that is nearly sorted. */
export function* sortTask<Item>(
  items: readonly Item[],
  keyOf: (item: Item) => string,
): Task<Item[]> {
  if (items.length <= LONGEST_SORT_AT_ONCE) {
    return items.toSorted((a, b) => {
      const first = keyOf(a);
      const second = keyOf(b);
      return first < second ? -1 : Number(first !== second);
    });
  }
  const middle = items.length >> 1;
  const left = yield* sortTask(items.slice(0, middle), keyOf);
  yield;
  const right = yield* sortTask(items.slice(middle), keyOf);
  const merged: Item[] = [];
  let l = 0;
  let r = 0;
  while (l < left.length && r < right.length) {
    const isLeftFirst = keyOf(left[l] as Item) <= keyOf(right[r] as Item);
    merged.push((isLeftFirst ? left[l++] : right[r++]) as Item);
    if (isPauseDue()) yield;
  }
  return merged.concat(left.slice(l), right.slice(r));
}

export function sortedTexts(texts: readonly string[]): Task<string[]> {
  return sortTask(texts, (text) => text);
}

/** `Array.from` with pauses. Items that map to `undefined` are left out. */
export function* mapTask<Item, Result>(
  items: Iterable<Item>,
  map: (item: Item) => Result | undefined,
): Task<Result[]> {
  const results: Result[] = [];
  for (const item of items) {
    const result = map(item);
    if (result !== undefined) results.push(result);
    if (isPauseDue()) yield;
  }
  return results;
}

/** `flat` is slow on long lists. A single list is not copied. */
export function concat<Item>(lists: readonly (readonly Item[])[]): readonly Item[] {
  if (lists.length === 1) return lists[0] as readonly Item[];
  const all: Item[] = [];
  for (const list of lists) for (const item of list) all.push(item);
  return all;
}

/** `Map.groupBy`, which Node 20 lacks. */
export function groupBy<Item, Key>(
  items: Iterable<Item>,
  keyOf: (item: Item) => Key,
): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** Without the fields that are `undefined`. */
export function defined<Fields extends object>(fields: Fields): Fields {
  return Object.fromEntries(
    Object.entries(fields).filter(([, value]) => value !== undefined),
  ) as Fields;
}
