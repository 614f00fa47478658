import { startTransition, useCallback, useState } from 'react';
import { useSearchParams } from 'react-router';
import { runInSlices } from '../../../support/task.js';
import { useComputed } from '../data/use-computed.js';
import { type Row, type RowFilter, rowsOf } from './rows.js';
import type { Tree } from './tree.js';

const ROWS_AT_A_TIME = 60;

export interface RowsInView {
  readonly rows: readonly Row[] | undefined;
  readonly hasMore: boolean;
  /** What the filter starts with. A search result gives it in the address. */
  readonly find: string;
  setText(text: string): void;
  setOpen(pointers: readonly string[], isOpen: boolean): void;
  pin(pointer: string): void;
  showMore(): void;
}

export function useRows(
  trees: readonly Tree[] | undefined,
  keeps: RowFilter['keeps'],
  extra?: RowFilter['extra'],
): RowsInView {
  const find = useSearchParams()[0].get('find') ?? '';
  const start = (text: string) => ({
    find,
    text,
    opened: new Map<string, boolean>(),
    pinned: new Set<string>(),
    limit: ROWS_AT_A_TIME,
  });
  const [filter, setFilter] = useState(start(find.toLowerCase()));
  if (filter.find !== find) setFilter(start(find.toLowerCase()));

  const found = useComputed(
    useCallback(
      () =>
        trees &&
        runInSlices(rowsOf(trees, { ...filter, keeps, extra })).then((rows) => ({
          rows,
          limit: filter.limit,
        })),
      [trees, filter, keeps, extra],
    ),
  );
  // Rows of other columns would not fit those of the table.
  const isUsable =
    trees && found && (found.rows[0]?.places.length ?? trees.length) === trees.length;
  return {
    rows: isUsable ? found.rows.slice(0, found.limit) : undefined,
    hasMore: found !== undefined && found.rows.length > found.limit,
    find,
    setText: useCallback(
      (text) =>
        startTransition(() =>
          setFilter((last) => ({
            ...last,
            text,
            opened: new Map(),
            pinned: new Set(),
            limit: ROWS_AT_A_TIME,
          })),
        ),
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
    showMore: useCallback(
      () => setFilter((last) => ({ ...last, limit: last.limit + ROWS_AT_A_TIME })),
      [],
    ),
  };
}
