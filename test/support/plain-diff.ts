// Diffs and merges of plain values, as simply as they can be written. They share no code with the product.
import { isDeepStrictEqual as same } from 'node:util';

const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);
const own = (object, key) =>
  isObject(object) && Object.hasOwn(object, key) ? object[key] : undefined;
const keysOf = (...objects) => [...new Set(objects.filter(isObject).flatMap(Object.keys))];
const inside = (path, key) => `${path}/${key.replaceAll('~', '~0').replaceAll('/', '~1')}`;

/** `[path, from, to]` for each value that differs. */
export function plainDiff(from, to, path = '') {
  if (!isObject(from) || !isObject(to)) return same(from, to) ? [] : [[path, from, to]];
  return keysOf(from, to).flatMap((key) =>
    plainDiff(own(from, key), own(to, key), inside(path, key)),
  );
}

/** Adds to `clashes` each path that both sides changed differently. */
export function plainMerge(base, ours, theirs, clashes, path = '') {
  if (same(ours, base)) return theirs;
  if (same(theirs, base) || same(ours, theirs)) return ours;
  if (!isObject(ours) || !isObject(theirs)) return void clashes.push(path);
  const members = keysOf(ours, theirs).map((key) => [
    key,
    plainMerge(own(base, key), own(ours, key), own(theirs, key), clashes, inside(path, key)),
  ]);
  return Object.fromEntries(members.filter(([, value]) => value !== undefined));
}
