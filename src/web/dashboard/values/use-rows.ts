import { startTransition, useCallback, useEffect, useState } from 'react';
import { useSearchParams } from 'react-router';
import { parsePointer } from '../../../json/pointer.js';
import { runInSlices } from '../../../support/task.js';
import { useComputed } from '../data/use-computed.js';
import { focusRow } from './focus-row.js';
import { type Row, type RowFilter, rowsOf } from './rows.js';
import type { Tree } from './tree.js';

const ROWS_AT_A_TIME = 60;

export interface RowsInView {
  readonly rows: readonly Row[] | undefined;
  readonly hasMore: boolean;
  /** What the filter's field starts with, anew for each key. A search result gives it in the address. */
  readonly field: { readonly key: number; readonly text: string };
  setText(text: string): void;
  setOpen(pointers: readonly string[], isOpen: boolean): void;
  pin(pointer: string): void;
  /** Focuses the row of a pointer. If that is not on the page, the filter narrows to it and the row `from`. */
  reveal(pointer: string, from: string): void;
  showMore(): void;
}

function filterBy(text: string): RowFilter {
  return { text, opened: new Map(), pinned: new Set(), sought: undefined, limit: ROWS_AT_A_TIME };
}

function startingWith(text: string, key: number): RowFilter & Pick<RowsInView, 'field'> {
  return { ...filterBy(text.toLowerCase()), field: { key, text } };
}

export function useRows(
  trees: readonly Tree[] | undefined,
  keeps: RowFilter['keeps'],
  extra?: RowFilter['extra'],
): RowsInView {
  const find = useSearchParams()[0].get('find') ?? '';
  const [filter, setFilter] = useState({ find, ...startingWith(find, 0) });
  if (filter.find !== find) setFilter({ find, ...startingWith(find, filter.field.key + 1) });

  const found = useComputed(
    useCallback(
      () =>
        trees &&
        runInSlices(rowsOf(trees, { ...filter, keeps, extra })).then((rows) => ({
          rows,
          limit: filter.limit,
          sought: filter.sought,
        })),
      [trees, filter, keeps, extra],
    ),
  );
  const sought = found?.sought;
  useEffect(() => {
    if (sought) focusRow(sought.pointer);
  }, [sought]);
  // Rows of other columns would not fit those of the table.
  const isUsable =
    trees && found && (found.rows[0]?.places.length ?? trees.length) === trees.length;
  return {
    rows: isUsable ? found.rows.slice(0, found.limit) : undefined,
    hasMore: found !== undefined && found.rows.length > found.limit,
    field: filter.field,
    setText: useCallback(
      (text) => startTransition(() => setFilter((last) => ({ ...last, ...filterBy(text) }))),
      [],
    ),
    setOpen: useCallback(
      (pointers, isOpen) =>
        setFilter((last) => ({
          ...last,
          opened: new Map([...last.opened, ...pointers.map((each) => [each, isOpen] as const)]),
        })),
      [],
    ),
    pin: (pointer) =>
      setFilter((last) =>
        last.text === '' || last.pinned.has(pointer)
          ? last
          : { ...last, pinned: new Set(last.pinned).add(pointer) },
      ),
    reveal: useCallback((pointer, from) => {
      if (focusRow(pointer)) return;
      const dotted = parsePointer(pointer)?.join('.') ?? '';
      setFilter((last) => ({
        ...last,
        ...startingWith(dotted, last.field.key + 1),
        sought: { pointer, from },
      }));
    }, []),
    showMore: useCallback(
      () => setFilter((last) => ({ ...last, limit: last.limit + ROWS_AT_A_TIME })),
      [],
    ),
  };
}
