import { equal } from '../../src/json/equal.js';
import { printJson } from '../../src/json/print.js';
import { isObject } from '../../src/json/value.js';

const text = (value) => (value === undefined ? undefined : printJson(value));
/** Cases are not printed, so they are compared too. */
const isSame = (a, b) => text(a) === text(b) && equal(a, b);
const keysOf = (object) => [...object].map(([key]) => key);

/** Whether all that a delta says of a change is so. Under an open one, only what is sure counts. */
export function isTrueOf(delta, before, after, isBelowOpen = false) {
  if (!delta) return isSame(before, after);
  const presences = [before, after].filter((value) => value !== undefined).length;
  const areObjects = isObject(before) && isObject(after);
  if (delta.value !== undefined && !isSame(delta.value, after)) return false;
  if (delta.cameOrWent) return presences === 1;
  if (delta.isSure && !delta.members)
    return presences === 2 && !areObjects && !isSame(before, after);
  if (isBelowOpen && !delta.isSure) return true;
  if (!delta.members) return presences === 2;
  if (!areObjects) return false;

  const members = new Map(delta.members);
  const isOpen = isBelowOpen || delta.isOpen;
  const keys = isOpen
    ? [...members.keys()]
    : [...keysOf(before), ...keysOf(after), ...members.keys()];
  const kept = (one, other) => text(keysOf(one).filter((key) => other.get(key) !== undefined));
  return (
    (isOpen || kept(before, after) === kept(after, before)) &&
    keys.every((key) => isTrueOf(members.get(key), before.get(key), after.get(key), isOpen))
  );
}
