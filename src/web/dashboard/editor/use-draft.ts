import { useState } from 'react';

export interface Draft {
  readonly text: string;
  readonly isEdited: boolean;
  /** Someone else has saved another text since this draft was begun. */
  readonly hasConflict: boolean;
  edit(text: string): void;
  /** Goes back to what is saved. */
  discard(): void;
  /** Keeps the draft, now as an edit of what is saved. */
  rebase(): void;
}

/** An untouched draft follows the saved text. An edited one is never replaced unasked. */
export function useDraft(saved: string, start?: string): Draft {
  const [edited, setEdited] = useState(
    start === undefined ? undefined : { base: saved, text: start },
  );
  // Someone may have saved this very text, and their next save must not bring it back as a draft.
  if (edited?.text === saved) setEdited(undefined);
  const isEdited = edited !== undefined && edited.text !== saved;
  return {
    text: edited?.text ?? saved,
    isEdited,
    hasConflict: isEdited && edited.base !== saved,
    edit: (text) =>
      setEdited((last) =>
        text === saved
          ? undefined
          : { base: last && last.text !== saved ? last.base : saved, text },
      ),
    discard: () => setEdited(undefined),
    rebase: () => setEdited((last) => last && { ...last, base: saved }),
  };
}
