// A change of a value with cases, as the command line and the dashboard show it.

import { JOIN } from '../core/conditions/choose.js';
import { describeTests, describeValue, involvesCases } from '../core/conditions/words.js';
import { casesOf, hasCases, splitAtCases } from '../core/conditions/written.js';
import { ELSE, WHEN } from '../core/model/directives.js';
import { equal } from '../json/equal.js';
import { type Hunk, hunksOfChange, type Line } from '../json/hunks.js';
import { formatPointer, parsePointer } from '../json/pointer.js';
import { isObject, type JsonObject, type Slot } from '../json/value.js';
import type { ValueChange } from '../json/value-changes.js';

interface Told {
  readonly place: string;
  readonly text: string;
}

/** Like `hunksOfChange`, with a sentence for each case that comes or goes. */
export function hunksWithCases(change: ValueChange): Hunk[] {
  const { path, from, to } = change;
  const [outer, [directive]] = splitAtCases(parsePointer(path) ?? []);
  const pointer = formatPointer(outer);
  if (directive === ELSE) return hunksOfChange({ path: `${pointer}, otherwise`, from, to });
  if (directive === WHEN) {
    const [was, is] = [from, to].map((list) => list && new Map([[WHEN, list]]));
    return hasCases(was) || hasCases(is) ? hunksOfCases(pointer, was, is) : hunksOfChange(change);
  }
  if (!involvesCases(from) && !involvesCases(to)) return hunksOfChange(change);
  // A group that comes or goes is told key by key, so that its cases are too.
  if (isGroup(to) && from === undefined)
    return [...to].flatMap(([key, value]) =>
      hunksWithCases({ path: path + formatPointer([key]), to: value }),
    );
  if (isGroup(from) && to === undefined)
    return [...from].flatMap(([key, value]) =>
      hunksWithCases({ path: path + formatPointer([key]), from: value }),
    );
  return hunksOfCases(path, from, to);
}

function isGroup(value: Slot): value is JsonObject {
  return isObject(value) && !hasCases(value) && value.get(JOIN) === undefined;
}

function hunksOfCases(path: string, from: Slot, to: Slot): Hunk[] {
  const [was, is] = [casesOf(from), casesOf(to)];
  const [old = [], now = []] = [was, is].map(({ cases }) =>
    cases.map(({ tests, value }, at) => ({
      place: `${path}, case ${at + 1}`,
      text: `${describeValue(value)} if ${describeTests(tests)}`,
    })),
  );
  const isIn = (others: readonly Told[], { text }: Told) =>
    others.some((each) => each.text === text);
  const kept = (own: readonly Told[], others: readonly Told[]) =>
    own.filter((each) => isIn(others, each)).map(({ text }) => text);
  // The first case that passes wins, so another order is told in full.
  const isReordered = !equal(kept(old, now), kept(now, old));
  const isFallbackKept = equal(was.fallback, is.fallback);

  function side(
    sign: Line['sign'],
    own: readonly Told[],
    others: readonly Told[],
    fallback: Slot,
  ): Line[] {
    const told = own.filter((each) => isReordered || !isIn(others, each));
    if (fallback !== undefined && !isFallbackKept)
      told.push({
        place: own.length > 0 ? `${path}, otherwise` : path,
        text: describeValue(fallback),
      });
    return told.map(({ place, text }) => ({ sign, text: `${place}: ${text}` }));
  }
  const lines = [...side('-', old, now, was.fallback), ...side('+', now, old, is.fallback)];
  return [
    lines.length > 0
      ? lines
      : [{ sign: '!', text: `${path}: its cases look the same, but may mean something else` }],
  ];
}
