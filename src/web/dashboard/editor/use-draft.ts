import { useState } from 'react';

export interface Saved {
  readonly text: string;
  /** The revision at which it was read; none if the version has been deleted. */
  readonly revision?: number;
}

export interface Draft {
  readonly text: string;
  readonly isEdited: boolean;
  /** What a save is merged from. */
  readonly baseRevision: number | undefined;
  /** Someone else has saved another text since this draft was begun. */
  readonly isOvertaken: boolean;
  edit(text: string): void;
  /** Goes back to what is saved. */
  discard(): void;
  /** Keeps the draft, now as an edit of what is saved. */
  rebase(): void;
}

/** An untouched draft follows the saved text. An edited one is never replaced unasked. */
export function useDraft(saved: Saved, start?: string): Draft {
  const [edited, setEdited] = useState(
    start === undefined ? undefined : { base: saved, text: start },
  );
  // Someone may have saved this very text, and their next save must not bring it back as a draft.
  if (edited?.text === saved.text) setEdited(undefined);
  const isEdited = edited !== undefined && edited.text !== saved.text;
  const isOvertaken = isEdited && edited.base.text !== saved.text;
  return {
    text: edited?.text ?? saved.text,
    isEdited,
    baseRevision: isOvertaken ? (edited.base.revision ?? 0) : saved.revision,
    isOvertaken,
    edit: (text) =>
      setEdited((last) =>
        text === saved.text
          ? undefined
          : { base: last && last.text !== saved.text ? last.base : saved, text },
      ),
    discard: () => setEdited(undefined),
    rebase: () => setEdited((last) => last && { ...last, base: saved }),
  };
}
