import { isPauseDue, runAtOnce, type Task } from '../support/task.js';
import { isArray, isObject, type Slot, Spelled } from './value.js';

/** Whether both print the same: `2.0` is not `2`, and the order of keys counts. */
export function equal(a: Slot, b: Slot): boolean {
  return a === b || runAtOnce(equalTask(a, b));
}

export function* equalTask(a: Slot, b: Slot): Task<boolean> {
  if (a === b) return true;
  if (a instanceof Spelled) return b instanceof Spelled && a.isSameAs(b);
  if (isArray(a)) {
    if (!isArray(b) || a.length !== b.length) return false;
    for (let index = 0; index < a.length; index++) {
      if (a[index] !== b[index] && !(yield* equalTask(a[index], b[index]))) return false;
      if (isPauseDue()) yield;
    }
    return true;
  }
  if (!isObject(a) || !isObject(b)) return false;
  const others = b[Symbol.iterator]();
  for (const [key, member] of a) {
    const { done, value: other } = others.next();
    if (done || other[0] !== key) return false;
    if (member !== other[1] && !(yield* equalTask(member, other[1]))) return false;
    if (isPauseDue()) yield;
  }
  return others.next().done === true;
}
