import { equal } from '../../json/equal.js';
import { isArray, isObject, JsonNumber, type Slot } from '../../json/value.js';
import type { ValueChange } from '../../json/value-changes.js';
import { count } from '../../support/text.js';
import type { Difference, Warning } from '../../wire/commits.js';
import { Conditional, valuesIn } from '../conditions/conditional.js';
import { asWarning, MOST_WARNINGS } from './mistakes.js';
import { whyOtherReaders } from './other-readers.js';

export const FEWEST_DRASTIC_MEMBERS = 10;
const DRASTIC_FACTOR = 100;

const code = 'drastic_change';

const CHECKS = [
  [code, whyDrasticForAny],
  ['picks_other_readers', whyOtherReaders],
] as const;

/**
 * Notes the paths at which a change has the look of an accident, such as seconds taken for milliseconds,
 * or does more than it shows.
 */
export class DrasticChanges {
  readonly #found = new Map<string, Warning>();

  check(id: string, { path, from, to }: ValueChange): void {
    for (const [each, why] of CHECKS) {
      const advice = !this.#found.has(each + path) && why(from, to);
      if (advice) this.#found.set(each + path, asWarning(id, { code: each, path, advice }));
    }
  }

  /** Each names one output, and says if the change reaches more. */
  notices(differences: readonly Difference[]): Warning[] {
    const isShared = new Set(differences.flatMap((each) => (each.count > 1 ? each.path : [])));
    const all = Array.from(this.#found.values(), (notice) =>
      isShared.has(notice.path ?? '')
        ? { ...notice, message: notice.message.replace(' at ', ' and others at ') }
        : notice,
    );
    if (all.length <= MOST_WARNINGS) return all;
    const shown = all.slice(0, MOST_WARNINGS - 1);
    const message = `${count(all.length - shown.length, 'more path')} change drastically`;
    return [...shown, { code, message }];
  }
}

/** Each value that is new is compared with what most readers had. */
function whyDrasticForAny(from: Slot, to: Slot): string | undefined {
  if (from === undefined || to === undefined) return whyDrastic(from, to);
  const old = valuesIn(from);
  return valuesIn(to)
    .filter((value) => !(from instanceof Conditional && old.some((each) => equal(each, value))))
    .map((value) => whyDrastic(old.at(-1), value))
    .find(Boolean);
}

function whyDrastic(from: Slot, to: Slot): string | undefined {
  if (from instanceof JsonNumber && to instanceof JsonNumber) {
    const was = Math.abs(Number(from.text));
    const now = Math.abs(Number(to.text));
    // A little less than the factor, since 0.07 times 100 is more than 7 in floating point.
    const isFar = was > 0 && Math.max(was / now, now / was) >= DRASTIC_FACTOR * (1 - 1e-12);
    return isFar ? `it goes from ${from.text} to ${to.text}; check the unit` : undefined;
  }
  const was = sizeOf(from);
  const now = sizeOf(to);
  const members = count(was, isArray(from) ? 'item' : 'key');
  if (isArray(from) && isArray(to) && was > 0 && now === 0) return `its ${members} would all go`;
  const isFar = was >= FEWEST_DRASTIC_MEMBERS && (now <= was / 2 || now >= was * 2);
  return isFar ? `it goes from ${members} to ${now}` : undefined;
}

function sizeOf(value: Slot): number {
  if (isArray(value)) return value.length;
  return isObject(value) ? value.size : 0;
}
