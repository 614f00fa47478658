import type { ReactNode } from 'react';
import { api } from '../data/queries.js';
import { ReviewDialog } from '../review/review-dialog.js';
import { Opener } from '../ui/opener.js';

/** Puts back the keys that a commit changed, where it wrote them, and leaves all later edits. */
export function UndoButton({ revision }: { revision: number }): ReactNode {
  return (
    <Opener
      opens={(close) => (
        <ReviewDialog
          title={`Undo revision ${revision}`}
          action="Undo"
          write={(query) => api.revert(revision, { ...query, merge: true })}
          proposing={() => ({ revert: revision, merge: true })}
          onClose={close}
        />
      )}
    >
      Undo this change…
    </Opener>
  );
}
