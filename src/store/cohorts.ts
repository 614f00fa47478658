import { hash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { isPauseDue, type Task } from '../support/task.js';

const SMALLEST = 16;
/** When an id drops out of a cohort, the rest are stored again as a new one. */
const LARGEST = 512;
const MOST_IDS_REMEMBERED = 500_000;
const MOST_WITH_ONE_START = 4;

/** A set of ids that is stored once, under a name made from them. */
export interface Cohort {
  readonly name: string;
  readonly ids: readonly string[];
}

/** Some ids, each either in one of the cohorts or by itself. */
export interface Cover {
  readonly cohorts: readonly Cohort[];
  readonly singles: readonly string[];
}

/**
 * Edits of a shared base reach nearly the same thousands of ids time after time. This splits them
 * into the cohorts used before, where it can, so that a commit costs rows for the difference only.
 */
export class Cohorts {
  /** By their first id, the largest first. Forgetting one costs rows, but is never wrong. */
  readonly #recent = new LRUCache<string, readonly Cohort[]>({
    maxSize: MOST_IDS_REMEMBERED,
    sizeCalculation: (cohorts) => cohorts.reduce((sum, { ids }) => sum + ids.length, 0),
  });

  /** @param groups Each sorted, or mostly so. No cohort is made of ids from two. */
  *cover(groups: Iterable<readonly string[]>): Task<Cover> {
    const cohorts: Cohort[] = [];
    const singles: string[] = [];
    for (const ids of groups) {
      const rest: string[] = [];
      const taken = new Uint8Array(ids.length);
      for (let start = taken.indexOf(0); start >= 0; start = taken.indexOf(0, start + 1)) {
        const id = ids[start] as string;
        const cohort = this.#recent.get(id)?.find((each) => take(each.ids, ids, start, taken));
        if (cohort) cohorts.push(cohort);
        else rest.push(id);
        if (isPauseDue()) yield;
      }
      while (rest.length >= SMALLEST) {
        cohorts.push(this.#remember(rest.splice(-LARGEST)));
        yield;
      }
      singles.push(...rest);
    }
    return { cohorts, singles };
  }

  #remember(ids: readonly string[]): Cohort {
    const cohort = { name: `#${hash('sha256', ids.join(' '), 'base64url').slice(0, 22)}`, ids };
    const [first = ''] = ids;
    const others = this.#recent.get(first)?.slice(0, MOST_WITH_ONE_START - 1) ?? [];
    this.#recent.set(
      first,
      [cohort, ...others].sort((a, b) => b.ids.length - a.ids.length),
    );
    return cohort;
  }
}

/** If the members all follow in `ids`, in their order and not yet taken, marks them as taken. */
function take(
  members: readonly string[],
  ids: readonly string[],
  start: number,
  taken: Uint8Array,
): boolean {
  const places: number[] = [];
  let place = start;
  for (const member of members) {
    while (ids[place] !== member && (ids[place] ?? member) < member) place++;
    if (ids[place] !== member || taken[place]) return false;
    places.push(place++);
  }
  for (const each of places) taken[each] = 1;
  return true;
}
