import { useCallback, useMemo, useState } from 'react';
import { casesOf } from '../../../core/conditions/written.js';
import { formatPointer } from '../../../json/pointer.js';
import type { JsonValue, Slot } from '../../../json/value.js';
import { type DraftEdit, editValues, type Shown } from '../drafts/editing.js';
import type { Place } from './tree.js';

const NOTHING_PENDING: ReadonlyMap<string, JsonValue> = new Map();

export interface ValueEdits {
  readonly error: unknown;
  /** The pointers that were edited on this page. They stay in view, whatever the filter. */
  readonly touched: ReadonlySet<string>;
  /** How a place is written or, until the preview has caught up, what it was just given. */
  valueAt(editedId: string, pointer: string, place: Place | undefined): Slot;
  apply(editedId: string, edits: readonly DraftEdit[], shown: Shown): void;
}

export function editOf(
  op: DraftEdit['op'],
  path: readonly string[],
  place: Place | undefined,
  value?: JsonValue,
): DraftEdit {
  const { cases, fallback } = casesOf(value);
  // Unlike any other object, cases with a fallback replace what is inherited by themselves.
  const replaces = cases.length > 0 && fallback !== undefined;
  return {
    op,
    path,
    value,
    before: op === 'set' ? place?.written : undefined,
    isInherited: place?.isInherited && !replaces,
  };
}

export function useValueEdits(isPreviewCurrent: boolean): ValueEdits {
  const [pending, setPending] = useState(NOTHING_PENDING);
  const [touched, setTouched] = useState<ReadonlySet<string>>(new Set());
  const [running, setRunning] = useState(0);
  const [error, setError] = useState<unknown>();
  if (running === 0 && isPreviewCurrent && pending.size > 0) setPending(NOTHING_PENDING);

  const apply = useCallback((editedId: string, edits: readonly DraftEdit[], shown: Shown) => {
    const given = edits.flatMap(({ path, value }) =>
      value === undefined ? [] : [[`${editedId} ${formatPointer(path)}`, value] as const],
    );
    const edited = new Set(edits.map(({ path }) => `${editedId} ${formatPointer(path)}`));
    setPending((last) => new Map([...[...last].filter(([key]) => !edited.has(key)), ...given]));
    setTouched((last) => new Set([...last, ...edits.map(({ path }) => formatPointer(path))]));
    setRunning((last) => last + 1);
    setError(undefined);
    editValues(editedId, edits, shown)
      .catch(setError)
      .finally(() => setRunning((last) => last - 1));
  }, []);

  return useMemo(
    () => ({
      error,
      touched,
      apply,
      valueAt(editedId, pointer, place) {
        const given = pending.get(`${editedId} ${pointer}`);
        return given === undefined ? place?.written : given;
      },
    }),
    [error, touched, apply, pending],
  );
}
