import { Undo2 } from 'lucide-react';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { flushSync } from 'react-dom';
import { listSome } from '../../../support/text.js';
import type { CommitResult, WriteQuery } from '../../../wire/commits.js';
import { api, queryClient, refreshAll } from '../data/queries.js';
import { useAmending } from '../proposals/amending.js';
import { AmendmentDialog } from '../proposals/amending-bar.js';
import { ReviewDialog } from '../review/review-dialog.js';
import { ConfirmButton } from '../ui/confirm-button.js';
import { toast } from '../ui/toast.js';
import { useShortcut } from '../ui/use-shortcut.js';
import { DraftConflict, DraftNotices } from './draft-notices.js';
import { editsDone, savingDrafts, undoAmong } from './editing.js';
import { savedQuery } from './saved.js';
import { type Draft, drafts } from './store.js';
import type { Workspace } from './use-workspace.js';

interface DraftBarProps {
  readonly workspace: Workspace;
  readonly canWrite: boolean;
  /** Says what an edit on this page changes. */
  readonly children: ReactNode;
}

export function DraftBar({ workspace, canWrite, children }: DraftBarProps): ReactNode {
  const ids = workspace.unsaved.map(({ id }) => id);
  const undo = undoAmong(ids);
  const amending = useAmending();
  const [saving, setSaving] = useState(false);

  async function review(): Promise<void> {
    if (!(canWrite || ids.length > 0) || document.querySelector('dialog[open]')) return;
    // A value is taken when its field is left.
    const focused = document.activeElement as HTMLElement | null;
    flushSync(() => focused?.blur());
    const invalid = document.querySelector<HTMLElement>('main [aria-invalid=true]');
    (invalid ?? focused)?.focus();
    if (invalid) return toast('Correct this value first, or press Escape to leave it as it was.');
    await editsDone();
    setSaving(true);
  }
  useShortcut('s', review);

  return (
    <>
      <div className="draft-bar">
        <span className="grows muted">{children}</span>
        {!canWrite && <span className="badge">read-only</span>}
        <span role="status">
          {ids.length > 0 && <span className="badge warning">unsaved: {listSome(ids, 3)}</span>}
        </span>
        {undo && (
          <button type="button" onClick={undo}>
            <Undo2 /> Undo
          </button>
        )}
        {ids.length > 0 && (
          <ConfirmButton action="Discard" subject="your changes" act={async () => discard(ids)}>
            What you have changed in {listSome(ids)} will be lost.
          </ConfirmButton>
        )}
        {(canWrite || ids.length > 0) && (
          <button type="button" className={ids.length > 0 ? 'primary' : undefined} onClick={review}>
            {amending ? `Review and send to ${amending.id}` : 'Review and save'}
          </button>
        )}
      </div>
      <DraftNotices workspace={workspace} />
      {saving && <Saving workspace={workspace} onClose={() => setSaving(false)} />}
    </>
  );
}

function discard(ids: readonly string[]): void {
  for (const id of ids) drafts.set(id, undefined);
}

function Saving({ workspace, onClose }: { workspace: Workspace; onClose: () => void }): ReactNode {
  const amending = useAmending();
  const ids = workspace.unsaved.map(({ id }) => id);
  const [begunWith] = useState(ids);
  const isCommitting = useRef(false);
  const isOver = ids.length === 0 && !amending;
  // Such as when a save went through, but its answer was lost.
  useEffect(() => {
    if (!isOver || isCommitting.current) return;
    toast(
      begunWith.length > 0
        ? `Nothing is left to save: the store has ${listSome(begunWith)} as you want it.`
        : 'Nothing is changed yet.',
    );
    onClose();
  });

  const clashing = ids.find((id) => drafts.all.get(id)?.clashes?.length);
  // Once it is open, the review stays beneath a clash, so that its message and its choices are kept.
  const [isReviewing, setReviewing] = useState(false);
  if (!clashing && !isReviewing) setReviewing(true);
  useEffect(() => {
    if (!clashing) return undefined;
    return () => void queryClient.invalidateQueries({ queryKey: ['dry run'] });
  }, [clashing]);
  if (isOver) return null;

  async function save(query: WriteQuery): Promise<CommitResult> {
    const request = await savingDrafts(ids);
    if (query.dryRun) {
      const result = await api.commit(request, query);
      const lost = ids
        .flatMap((id) => drafts.all.get(id)?.news || [])
        .map((message) => ({ code: 'drops_comments', message }));
      return { ...result, warnings: [...lost, ...(result.warnings ?? [])] };
    }
    isCommitting.current = true;
    const texts = drafts.among(ids);
    const result = await api.commit(request, query).catch((error: unknown) => {
      isCommitting.current = false;
      // If someone was quicker, this brings their change into the drafts, and shows where it clashes.
      refreshAll();
      throw error;
    });
    // Our own save must not look like someone else's when it is read back.
    for (const { id, text } of texts)
      queryClient.setQueryData(savedQuery(id).queryKey, { text, revision: request.baseRevision });
    discard(ids);
    return result;
  }

  const review = amending ? (
    <AmendmentDialog amending={amending} more={ids} onClose={onClose} />
  ) : (
    <ReviewDialog
      title={`Save ${listSome(ids, 3)}`}
      action="Save"
      write={save}
      proposing={() => savingDrafts(ids)}
      onProposed={() => {
        isCommitting.current = true;
        discard(ids);
      }}
      onClose={onClose}
    />
  );
  return (
    <>
      {isReviewing && review}
      {clashing && (
        <DraftConflict id={clashing} draft={drafts.all.get(clashing) as Draft} onClose={onClose} />
      )}
    </>
  );
}
