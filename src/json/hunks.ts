// Changes as people read it: lists item by item, and long values cut.

import { groupBy } from '../support/collections.js';
import { runAtOnce } from '../support/task.js';
import { count } from '../support/text.js';
import { diff, type PatchOperation } from './diff.js';
import { parsePointer, valueAt } from './pointer.js';
import { printJson } from './print.js';
import {
  isArray,
  isObject,
  isScalar,
  type JsonArray,
  type JsonObject,
  type JsonValue,
} from './value.js';
import type { ValueChange } from './value-changes.js';

const LONGEST_VALUE = 160;
const CONTEXT = 40;
const LIKELY_NAMES = ['name', 'id', 'key'];

export interface Line {
  /** Removed, added, or a remark. */
  readonly sign: '-' | '+' | '!';
  readonly text: string;
  /** The same without the place of an item, which may differ among those who share the change. */
  readonly unplaced?: string;
}

/** The lines that belong together, such as an old value and its replacement. */
export type Hunk = readonly Line[];

export function hunksOf(before: JsonObject, patch: readonly PatchOperation[], prefix = ''): Hunk[] {
  const reordered = new Set<string>();
  return patch.flatMap((step): Hunk[] => {
    const path = prefix + step.path;
    if (step.op === 'move') {
      const parent = path.slice(0, path.lastIndexOf('/')) || '/';
      if (reordered.size === reordered.add(parent).size) return [];
      return [[{ sign: '!', text: `${parent}: keys reordered` }]];
    }
    const from = valueAt(before, parsePointer(step.path) ?? []);
    return hunksOfChange({ path, from, to: step.op === 'remove' ? undefined : step.value });
  });
}

export function hunksOfChange({ path, from, to }: ValueChange): Hunk[] {
  if (isArray(from) && isArray(to)) return hunksOfList(from, to, path);
  const [was, is] = [from, to].map((value) => (value === undefined ? undefined : printJson(value)));
  if (!was && !is) return [[{ sign: '!', text: 'no value differs' }]];
  const start = was && is ? firstDifference(was, is) : 0;
  const place = path || '(all of it)';
  return [
    [...(was ? [line('-', place, was, start)] : []), ...(is ? [line('+', place, is, start)] : [])],
  ];
}

/** Items are matched by value or by name, not by place: heirs have one item at different places. */
function hunksOfList(before: JsonArray, after: JsonArray, path: string): Hunk[] {
  const old = before.map(printJson);
  const now = after.map(printJson);
  const isGone = unmatched(old, now);
  const isNew = unmatched(now, old);
  const gone = new Set(before.flatMap((item, index) => (isGone[index] ? [{ item, index }] : [])));
  const itemLine = (sign: Line['sign'], index: number, text = ''): Line => ({
    ...line(sign, `${path}[${index}]`, text),
    unplaced: line(sign, `${path}[]`, text).text,
  });
  const key = namingKey(before, after);
  const nameOf = (item: JsonValue) =>
    key !== undefined && `${key}=${printJson((item as JsonObject).get(key) ?? null)}`;
  const goneByName = new Map([...gone].map((each) => [nameOf(each.item), each]));

  const hunks = after.flatMap((item, index): Hunk[] => {
    if (!isNew[index]) return [];
    const name = nameOf(item);
    const twin = name && goneByName.get(name);
    if (!twin) return [[itemLine('+', index, now[index])]];
    gone.delete(twin);
    const patch = runAtOnce(diff(twin.item as JsonObject, item as JsonObject));
    return hunksOf(twin.item as JsonObject, patch, `${path}[${cut(name, 0)}]`);
  });
  const kept = now.filter((_, index) => !isNew[index]);
  const isReordered = old
    .filter((_, index) => !isGone[index])
    .some((text, index) => text !== kept[index]);
  const all = [...[...gone].map(({ index }): Hunk => [itemLine('-', index, old[index])]), ...hunks];
  return isReordered || all.length === 0
    ? [...all, [{ sign: '!', text: `${path}: items reordered` }]]
    : all;
}

/** For each text, whether the others have fewer of it. */
function unmatched(texts: readonly string[], others: readonly string[]): boolean[] {
  const left = groupBy(others, (text) => text);
  return texts.map((text) => left.get(text)?.pop() === undefined);
}

/** A key whose value tells the items apart, in both lists. */
function namingKey(...lists: readonly JsonArray[]): string | undefined {
  const [first] = lists[0] ?? [];
  const candidates = isObject(first)
    ? [...LIKELY_NAMES, ...Array.from(first, ([key]) => key).slice(0, 5)]
    : [];
  return candidates.find((key) =>
    lists.every((items) => {
      const names = items.map((item) => (isObject(item) ? item.get(key) : undefined));
      const areScalars = names.every((name) => name !== undefined && isScalar(name));
      return areScalars && new Set((names as JsonValue[]).map(printJson)).size === items.length;
    }),
  );
}

function line(sign: Line['sign'], path: string, value: string, from = 0): Line {
  return { sign, text: `${path}: ${cut(value, from)}` };
}

/** @param from The place that must stay in view. */
function cut(text: string, from: number): string {
  if (text.length <= LONGEST_VALUE) return text;
  const start = from < LONGEST_VALUE - CONTEXT ? 0 : from - CONTEXT;
  const shown = text.slice(start, start + LONGEST_VALUE);
  const end = start + LONGEST_VALUE < text.length ? '…' : '';
  return `${start > 0 ? '…' : ''}${shown}${end} (${count(text.length, 'character')})`;
}

function firstDifference(a: string, b: string): number {
  let index = 0;
  while (index < a.length && a[index] === b[index]) index++;
  return index;
}
