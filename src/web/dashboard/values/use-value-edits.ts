import { useCallback, useMemo, useState } from 'react';
import type { ValueEdit } from '../../../core/model/value-edits.js';
import { formatPointer } from '../../../json/pointer.js';
import type { JsonValue, Slot } from '../../../json/value.js';
import { editValues } from '../drafts/texts.js';
import type { Place } from './tree.js';

const NOTHING_PENDING: ReadonlyMap<string, JsonValue> = new Map();

export interface ValueEdits {
  readonly error: unknown;
  /** The pointers that were edited on this page. They stay in view, whatever the filter. */
  readonly touched: ReadonlySet<string>;
  /** What a place has or, until the preview has caught up, what it was just given. */
  valueAt(editedId: string, pointer: string, place: Place | undefined): Slot;
  apply(editedId: string, edits: readonly ValueEdit[]): void;
}

export function editOf(
  op: ValueEdit['op'],
  path: readonly string[],
  place: Place | undefined,
  value?: JsonValue,
): ValueEdit {
  return {
    op,
    path,
    value,
    before: op === 'set' ? place?.value : undefined,
    isInherited: place?.isInherited,
  };
}

export function useValueEdits(isPreviewCurrent: boolean): ValueEdits {
  const [pending, setPending] = useState(NOTHING_PENDING);
  const [touched, setTouched] = useState<ReadonlySet<string>>(new Set());
  const [running, setRunning] = useState(0);
  const [error, setError] = useState<unknown>();
  if (running === 0 && isPreviewCurrent && pending.size > 0) setPending(NOTHING_PENDING);

  const apply = useCallback((editedId: string, edits: readonly ValueEdit[]) => {
    const given = edits.flatMap(({ path, value }) =>
      value === undefined ? [] : [[`${editedId} ${formatPointer(path)}`, value] as const],
    );
    setPending((last) => new Map([...last, ...given]));
    setTouched((last) => new Set([...last, ...edits.map(({ path }) => formatPointer(path))]));
    setRunning((last) => last + 1);
    setError(undefined);
    editValues(editedId, edits)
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
        return given === undefined ? place?.value : given;
      },
    }),
    [error, touched, apply, pending],
  );
}
