import { Info, TriangleAlert } from 'lucide-react';
import { type ReactNode, useCallback } from 'react';
import { count } from '../../../support/text.js';
import { useComputed } from '../data/use-computed.js';
import { ConfirmButton } from '../ui/confirm-button.js';
import { Opener } from '../ui/opener.js';
import { ConflictDialog } from './conflict-dialog.js';
import { choose } from './editing.js';
import { type Draft, drafts } from './store.js';
import { ask } from './texts.js';
import type { Workspace } from './use-workspace.js';

/** What has happened to a workspace's drafts while they were open. */
export function DraftNotices({
  workspace: { documents, stranded },
}: {
  workspace: Workspace;
}): ReactNode {
  return (
    <>
      {documents.map(({ id, draft }) => {
        if (draft?.clashes?.length)
          return (
            <div key={id} className="notice warning" role="status">
              <TriangleAlert />
              <span>
                {draft.clashes.includes('')
                  ? `Someone else deleted ${id} while you were editing it.`
                  : `Someone else changed ${id} while you were editing, and you both changed ${count(draft.clashes.length, 'key')}.`}
              </span>
              <Opener opens={(close) => <DraftConflict id={id} draft={draft} onClose={close} />}>
                Choose the values
              </Opener>
            </div>
          );
        return (
          draft?.news !== undefined && (
            <div key={id} className={draft.news ? 'notice warning' : 'notice info'} role="status">
              <Info />
              <span>
                Someone else changed {id} while you were editing, and your draft has their changes
                now. {draft.news}
              </span>
            </div>
          )
        );
      })}
      {stranded.map((id) => (
        <div key={id} className="notice warning" role="status">
          <TriangleAlert />
          <span>Your draft of {id} cannot be saved, as its environment was deleted.</span>
          <ConfirmButton action="Discard" subject={id} act={async () => drafts.set(id, undefined)}>
            What you have changed in it will be lost.
          </ConfirmButton>
        </div>
      ))}
    </>
  );
}

export function DraftConflict({
  id,
  draft,
  onClose,
}: {
  id: string;
  draft: Draft;
  onClose: () => void;
}): ReactNode {
  const shown = useComputed(
    useCallback(
      () =>
        ask('clashes', draft).then(
          (clashes) => ({ draft, clashes }),
          () => undefined,
        ),
      [draft],
    ),
  );
  // A choice is of the values that were shown, so another save by them starts it afresh.
  return (
    shown && (
      <ConflictDialog
        key={JSON.stringify(shown.clashes)}
        subject={id}
        clashes={shown.clashes}
        onChoose={(theirs) => choose(id, shown.draft, theirs)}
        onClose={onClose}
      />
    )
  );
}
