import { equal } from '../../json/equal.js';
import type { Slot } from '../../json/value.js';
import { quote } from '../../support/text.js';
import { Conditional } from '../conditions/conditional.js';
import type { Tests } from '../conditions/tests.js';
import { describeTests } from '../conditions/words.js';

/** A case means what it does where it is written. So the same words can come to pick other readers, which a difference cannot show. */
export function whyOtherReaders(from: Slot, to: Slot): string | undefined {
  if (!(from instanceof Conditional && to instanceof Conditional)) return undefined;
  const [was, is] = [from, to].map(({ cases }) => cases.map(({ tests }) => tests)) as [
    Tests[],
    Tests[],
  ];
  const seedOnlyIn = (some: Tests[], others: Tests[]) =>
    some.find(
      ({ percent }) => percent && !others.some((each) => each.percent?.seed === percent.seed),
    )?.percent?.seed;
  const [lost, gained] = [seedOnlyIn(was, is), seedOnlyIn(is, was)];
  if (lost !== undefined && gained !== undefined)
    return `its "percent" was written at ${quote(lost)} and is now at ${quote(gained)}, so it picks other readers`;
  const changed = is.find(
    (now) =>
      was.some((old) => equal(old.written, now.written)) && !was.some((old) => old.key === now.key),
  );
  return (
    changed &&
    `${quote(describeTests(changed.written))} is now read in another version scheme, or with other declared values, so other readers may pass it`
  );
}
