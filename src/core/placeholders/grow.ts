// How a change of a merged tree shows in its output, worked out without building either: the delta
// grows by the placeholders that use its paths. That is done only for a change that surely leaves
// every placeholder with a value. After any other, the output is filled anew.

import {
  type Delta,
  type DeltaMember,
  DOUBTFUL,
  MOST_MEMBERS,
  memberOf,
  type ObjectDelta,
  objectDelta,
} from '../../json/delta.js';
import { type Measure, measureTask, scalarBytes } from '../../json/measure.js';
import { isScalar } from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { fitsInText, type Wiring } from './fill.js';
import { Place, type Visit, walk } from './places.js';
import { type Spot, spotsIn } from './spots.js';

/** `bytes` and `nesting` are the most by which the filling grows. */
export interface Growth extends Measure {
  readonly delta: ObjectDelta;
}

type At = Place<Delta | undefined, Delta | undefined>;

/** Nothing if the change may add, drop or break a placeholder. */
export function* grow(change: ObjectDelta, wiring: Wiring): Task<Growth | undefined> {
  const { spots, paths, copies } = wiring;
  // Where a dot is part of a key, any new key may give a path another meaning.
  let hasDottedKeys = false;
  for (const keys of paths.values()) {
    hasDottedKeys ||= keys.some((key) => key.includes('.'));
    if (isPauseDue()) yield;
  }
  let bytes = 0;
  let nesting = 0;

  function* setsOnlyData(delta: Delta, key: string, spot: Spot | undefined): Task<boolean> {
    if (delta.members) {
      for (const [name, member] of delta.members)
        if (!(yield* setsOnlyData(member, name, spot?.members?.get(name)))) return false;
      return !delta.isOpen;
    }
    if (spot || !delta.sides) return false;
    const [, value] = delta.sides;
    const mayAddKeys = delta.cameOrWent || !isScalar(value);
    if (mayAddKeys && (hasDottedKeys || key.includes('.'))) return false;
    if (value === undefined) return true;
    const size = yield* measureTask(value);
    bytes += size.bytes + scalarBytes(key) + ':,'.length;
    nesting = Math.max(nesting, size.nesting);
    return !(yield* spotsIn(value));
  }
  if (!(yield* setsOnlyData(change, '', spots))) return undefined;

  const top: At = new Place(spots, change, below);
  let isUsed = false;
  let isSafe = true;

  /** How the value that a placeholder names has changed. */
  function* changeAt(path: string): Visit<At, Delta | undefined> {
    let place: At | undefined = top;
    let delta: Delta | undefined = change;
    const keys = paths.get(path) as readonly string[];
    for (const [index, key] of keys.entries()) {
      // What was replaced as a whole may no longer have the rest of the path.
      isSafe &&= !delta || (delta.members !== undefined && !delta.isOpen);
      place = place?.member(key);
      delta = below(delta, key);
      if (place && (!place.spot.members || index === keys.length - 1)) {
        yield place;
        delta = place.result;
      }
    }
    isSafe &&= !delta?.cameOrWent;
    isUsed ||= delta !== undefined;
    return delta;
  }

  function* visit(place: At): Visit<At, Delta | undefined> {
    const { placeholders, isWhole } = place.spot;
    if (!placeholders) return yield* ofContainer(place);
    let result: Delta | undefined;
    for (const { path } of placeholders) {
      const delta = yield* changeAt(path);
      if (isWhole) return delta;
      if (delta && !delta.members && delta.sides) isSafe &&= fitsInText(delta.sides[1]);
      // The text may come out the same, as when 1 becomes "1".
      if (delta) result = DOUBTFUL;
      if (isPauseDue()) yield;
    }
    return result;
  }

  const delta = yield* walk(top, visit, () => new Error('a filled output has a cycle'));
  if (!isSafe) return undefined;
  if (!isUsed) return { delta: change, bytes: 0, nesting: 0 };
  return { delta: delta as ObjectDelta, bytes: bytes * copies, nesting };
}

function* ofContainer(place: At): Visit<At, Delta | undefined> {
  const members = new Map<string, Delta>(place.input?.members);
  let isSame = true;
  for (const key of place.spot.members?.keys() ?? []) {
    const member = place.member(key) as At;
    yield member;
    isSame &&= member.result === member.input;
    if (member.result && (members.has(key) || members.size <= MOST_MEMBERS))
      members.set(key, member.result);
  }
  if (isSame) return place.input;
  if (place.spot.isArray) return DOUBTFUL;
  return objectDelta([...members] as DeltaMember[], members.size > MOST_MEMBERS);
}

function below(delta: Delta | undefined, key: string): Delta | undefined {
  return delta?.members && memberOf(delta, key);
}
