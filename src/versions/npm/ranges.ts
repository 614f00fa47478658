import { isPast } from '../algebra/cut.js';
import type { Ordering } from '../algebra/order.js';
import { comparePrecedence } from '../semver/comparison.js';
import type { Fields } from '../semver/grammar.js';
import { firstPast, releaseOf } from '../semver/neighbours.js';
import { sort } from './comparing.js';
import { type RangeLike, requireRange, tryRange } from './range.js';
import { leavesAny } from './read-range.js';
import { type Options, type OptionsLike, optionsOf } from './reading.js';
import { fieldsOf, format, type SemVer, semVerOf, tryFields, type VersionLike } from './semver.js';
// node-semver's functions of ranges. Those that do not give null or false for an invalid one throw a TypeError.

export function satisfies(version: VersionLike, range: RangeLike, options?: OptionsLike): boolean {
  const given = optionsOf(options);
  const fields = tryFields(version, given);
  return fields !== undefined && tryRange(range, given)?.contains(fields) === true;
}

/** The range in its normal form. */
export function validRange(
  range: RangeLike | null | undefined,
  options?: OptionsLike,
): string | null {
  const read = tryRange(range, optionsOf(options));
  return read ? read.text || '*' : null;
}

export function toComparators(range: RangeLike, options?: OptionsLike): string[][] {
  return requireRange(range, optionsOf(options)).alternatives;
}

/** Of those that are furthest in one direction, the first. Invalid versions are passed over. */
function furthest<Item extends VersionLike>(
  versions: readonly Item[],
  range: RangeLike,
  options: Options,
  direction: Ordering,
): Item | null {
  const read = tryRange(range, options);
  let best: { item: Item; fields: Fields } | undefined;
  for (const item of read ? versions : []) {
    const fields = tryFields(item, options);
    if (
      fields &&
      (!best || comparePrecedence(fields, best.fields) === direction) &&
      read?.contains(fields)
    )
      best = { item, fields };
  }
  return best ? best.item : null;
}

export function maxSatisfying<Item extends VersionLike>(
  versions: readonly Item[],
  range: RangeLike,
  options?: OptionsLike,
): Item | null {
  return furthest(versions, range, optionsOf(options), 1);
}

export function minSatisfying<Item extends VersionLike>(
  versions: readonly Item[],
  range: RangeLike,
  options?: OptionsLike,
): Item | null {
  return furthest(versions, range, optionsOf(options), -1);
}

/** The lowest member. After a release, and with no lower bound, a release is preferred to its `-0`. */
export function minVersion(range: RangeLike, options?: OptionsLike): SemVer | null {
  const read = requireRange(range, optionsOf(options));
  const { releases, prereleases } = read.members;
  let lowest: Fields | undefined;
  for (const { from } of [...releases.intervals, ...prereleases.intervals]) {
    const first = firstPast(from);
    const candidates = from.version?.isPrerelease
      ? [first, releaseOf(first)]
      : [releaseOf(first), first];
    const found = candidates.find((each) => read.contains(each));
    if (found && (!lowest || comparePrecedence(found, lowest) < 0)) lowest = found;
  }
  return lowest ? semVerOf(format(lowest), lowest, optionsOf(false)) : null;
}

/** Whether the version is above all that the range's bounds allow, or below. */
export function outside(
  version: VersionLike,
  range: RangeLike,
  hilo: '>' | '<',
  options?: OptionsLike,
): boolean {
  const given = optionsOf(options);
  const fields = fieldsOf(version, given);
  const { intervals } = requireRange(range, given).members.releases;
  if (hilo !== '>' && hilo !== '<') throw new TypeError('Must provide a hilo val of "<" or ">"');
  const end = hilo === '>' ? intervals.at(-1)?.to : intervals[0]?.from;
  return !end || isPast<Fields>({ compare: comparePrecedence }, fields, end) === (hilo === '>');
}

export const gtr = (version: VersionLike, range: RangeLike, options?: OptionsLike): boolean =>
  outside(version, range, '>', options);
export const ltr = (version: VersionLike, range: RangeLike, options?: OptionsLike): boolean =>
  outside(version, range, '<', options);

export function intersects(a: RangeLike, b: RangeLike, options?: OptionsLike): boolean {
  return leavesAny(
    requireRange(a, optionsOf(options)),
    'intersect',
    requireRange(b, optionsOf(options)),
  );
}

export function subset(part: RangeLike, whole: RangeLike, options?: OptionsLike): boolean {
  return (
    part === whole ||
    !leavesAny(
      requireRange(part, optionsOf(options)),
      'without',
      requireRange(whole, optionsOf(options)),
    )
  );
}

/** A range that has the same of these versions, if there is a shorter one. It sorts the list in place. */
export function simplifyRange<Given extends RangeLike>(
  versions: string[],
  range: Given,
  options?: OptionsLike,
): string | Given {
  const runs: [first: number, last: number][] = [];
  for (const [index, version] of sort(versions, options).entries()) {
    if (!satisfies(version, range, options)) continue;
    const run = runs.at(-1);
    if (run?.[1] === index - 1) run[1] = index;
    else runs.push([index, index]);
  }
  const texts = runs.map(([first, last]) => {
    if (last === versions.length - 1) return first === 0 ? '*' : `>=${versions[first]}`;
    if (first === last) return versions[first];
    return first === 0 ? `<=${versions[last]}` : `${versions[first]} - ${versions[last]}`;
  });
  const simple = texts.join(' || ');
  return simple.length < String(Object(range).raw ?? range).length ? simple : range;
}
