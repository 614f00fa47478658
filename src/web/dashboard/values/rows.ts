import { describeValue } from '../../../core/conditions/words.js';
import { equal } from '../../../json/equal.js';
import { formatPointer } from '../../../json/pointer.js';
import { printJson } from '../../../json/print.js';
import { isScalar, textOf } from '../../../json/value.js';
import { isPauseDue, type Task } from '../../../support/task.js';
import type { Place, Tree } from './tree.js';

const MOST_LEAVES_TO_START_OPEN = 100;

/** One key, and what each of the trees has there. */
export interface Row {
  readonly path: readonly string[];
  readonly pointer: string;
  readonly places: readonly (Place | undefined)[];
  readonly trees: readonly Tree[];
  readonly isGroup: boolean;
  readonly isOpen: boolean;
}

export interface RowFilter {
  /** In small letters; part of a dotted path or of a value. */
  readonly text: string;
  /** Which leaves to show, if not all. */
  readonly keeps?: (places: Row['places'], pointer: string) => boolean;
  /** The groups that were opened or closed by hand. */
  readonly opened: ReadonlyMap<string, boolean>;
  /** Keys to show although no tree has them, by their parent's pointer. */
  readonly extra?: ReadonlyMap<string, readonly string[]>;
  /** The rows that someone has worked in. They stay, though their value may no longer have the text. */
  readonly pinned: ReadonlySet<string>;
  /** In place of all that: the key that a placeholder led to, and the row that has the placeholder. */
  readonly sought?: { readonly pointer: string; readonly from: string };
  readonly limit: number;
}

/** The rows that are in view: one more than the limit, if there are more. */
export function* rowsOf(
  trees: readonly Tree[],
  { text, keeps, opened, extra, pinned, sought, limit }: RowFilter,
): Task<Row[]> {
  const isFiltered = text !== '' || keeps !== undefined || sought !== undefined;
  const startsOpen =
    isFiltered || trees.every(({ leafCount }) => leafCount <= MOST_LEAVES_TO_START_OPEN);
  const rows: Row[] = [];

  function* list(parent: Pick<Row, 'path' | 'pointer' | 'places'>, dotted: string): Task<void> {
    for (const key of keysOf(parent.places, extra?.get(parent.pointer))) {
      if (rows.length > limit) return;
      const places = parent.places.map((place) => place?.members?.get(key));
      const isGroup = places.some(Boolean) && places.every((place) => !place || place.members);
      const pointer = parent.pointer + formatPointer([key]);
      const name = dotted + key.toLowerCase();
      const row = {
        path: [...parent.path, key],
        pointer,
        places,
        trees,
        isGroup,
        isOpen: opened.get(pointer) ?? startsOpen,
      };
      const at = rows.push(row);
      if (isGroup && (row.isOpen || isFiltered)) yield* list(row, `${name}.`);

      const isLeaf = !isGroup || places.every((place) => !place?.members?.size);
      const fits = () =>
        sought
          ? pointer === sought.from ||
            isWithin(pointer, sought.pointer) ||
            isWithin(sought.pointer, pointer)
          : (name.includes(text) ||
              pinned.has(pointer) ||
              places.some((place) => place && hasText(place, text))) &&
            (keeps?.(places, pointer) ?? true);
      const isShown = !isFiltered || rows.length > at || (isLeaf ? fits() : at > limit);
      if (!isShown) rows.pop();
      else if (!row.isOpen) rows.length = at;
      if (isPauseDue()) yield;
    }
  }
  yield* list({ path: [], pointer: '', places: trees.map(({ root }) => root) }, '');
  return rows;
}

/** Whether a pointer is another, or leads into it. */
export function isWithin(pointer: string, outer: string): boolean {
  return `${pointer}/`.startsWith(`${outer}/`);
}

function keysOf(places: Row['places'], extra: readonly string[] = []): Set<string> {
  return new Set([...places.flatMap((place) => [...(place?.members?.keys() ?? [])]), ...extra]);
}

function hasText({ value, written, uses, condition }: Place, text: string): boolean {
  const print = condition ? describeValue : printJson;
  return (uses || condition ? [value, written] : [value]).some((each) =>
    (isScalar(each) ? textOf(each) : print(each)).toLowerCase().includes(text),
  );
}

export function differ(places: Row['places']): boolean {
  return places.some((place) => !equal(place?.value, places[0]?.value));
}
