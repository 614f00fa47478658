import { TriangleAlert, Undo2 } from 'lucide-react';
import { lazy, type ReactNode, Suspense, useState } from 'react';
import { flushSync } from 'react-dom';
import { ApiError } from '../../../client/http.js';
import { listSome } from '../../../support/text.js';
import type { CommitRequest, CommitResult, WriteQuery } from '../../../wire/commits.js';
import { api, queryClient } from '../data/queries.js';
import { useAmending } from '../proposals/amending.js';
import { AmendmentDialog } from '../proposals/amending-bar.js';
import { ReviewDialog } from '../review/review-dialog.js';
import { ConfirmButton } from '../ui/confirm-button.js';
import { toast } from '../ui/toast.js';
import { useShortcut } from '../ui/use-shortcut.js';
import { readSavedAt, savedAs, savedQuery } from './saved.js';
import { drafts } from './store.js';
import { editsDone, undoAmong } from './texts.js';
import { changesOf } from './use-preview.js';
import type { Workspace } from './use-workspace.js';

const ConflictDialog = lazy(() => import('./conflict-dialog.js'));

interface DraftBarProps {
  readonly workspace: Workspace;
  readonly canWrite: boolean;
  /** Says what an edit on this page changes. */
  readonly children: ReactNode;
}

export function DraftBar({ workspace, canWrite, children }: DraftBarProps): ReactNode {
  const ids = workspace.unsaved.map(({ id }) => id);
  const drafted = ids.filter((id) => drafts.all.has(id));
  const overtaken = workspace.documents.find(({ isOvertaken }) => isOvertaken);
  const undo = undoAmong(drafted);
  const amending = useAmending();
  const [saving, setSaving] = useState<'merging' | 'clashing'>();

  async function review(): Promise<void> {
    if (!(canWrite || ids.length > 0) || document.querySelector('dialog[open]')) return;
    // A value is taken when its field is left.
    const focused = document.activeElement as HTMLElement | null;
    flushSync(() => focused?.blur());
    const invalid = document.querySelector<HTMLElement>('main [aria-invalid=true]');
    (invalid ?? focused)?.focus();
    if (invalid) return toast('Correct this value first, or press Escape to leave it as it was.');
    await editsDone();
    setSaving('merging');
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
        {drafted.length > 0 && (
          <ConfirmButton action="Discard" subject="your changes" act={async () => discard(drafted)}>
            What you have changed in {listSome(drafted)} will be lost.
          </ConfirmButton>
        )}
        {(canWrite || ids.length > 0) && (
          <button type="button" className={ids.length > 0 ? 'primary' : undefined} onClick={review}>
            {amending ? `Review and send to ${amending.id}` : 'Review and save'}
          </button>
        )}
      </div>
      {overtaken && (
        <div className="notice warning" role="status">
          <TriangleAlert />
          <span>
            Someone else changed {overtaken.id} while you were editing. Your draft is kept, and
            saving merges the two.
          </span>
          <button type="button" onClick={() => setSaving('clashing')}>
            See the difference
          </button>
        </div>
      )}
      {saving && amending && (
        <AmendmentDialog amending={amending} more={drafted} onClose={() => setSaving(undefined)} />
      )}
      {saving && !amending && (
        <Saving
          workspace={workspace}
          hasClashed={saving === 'clashing'}
          onClash={() => setSaving('clashing')}
          onClose={() => setSaving(undefined)}
        />
      )}
    </>
  );
}

function discard(ids: readonly string[]): void {
  for (const id of ids) drafts.set(id, undefined);
}

interface SavingProps {
  readonly workspace: Workspace;
  readonly hasClashed: boolean;
  readonly onClash: () => void;
  readonly onClose: () => void;
}

function Saving({
  workspace: { unsaved, documents },
  hasClashed,
  onClash,
  onClose,
}: SavingProps): ReactNode {
  const ids = unsaved.map(({ id }) => id);
  const open = documents.filter(({ id }) => ids.includes(id));
  if (open.length < ids.length) return null;

  const clashing = open.find(
    ({ isOvertaken, saved }) => isOvertaken && (hasClashed || saved.revision === undefined),
  );
  if (clashing)
    return (
      <Suspense>
        <ConflictDialog document={clashing} onClose={onClose} />
      </Suspense>
    );

  async function request(): Promise<CommitRequest> {
    const bases = open.flatMap(({ baseRevision }) => baseRevision ?? []);
    const baseRevision = bases.length > 0 ? Math.min(...bases) : undefined;
    // A commit has one base, so each draft must have been begun from what its document was then.
    for (const { id } of open.length > 1 && open.some(({ isOvertaken }) => isOvertaken)
      ? open
      : []) {
      if ((await readSavedAt(id, baseRevision)).fingerprint !== drafts.all.get(id)?.base)
        throw new ApiError(409, 'revision_conflict', `${id} has changed more than once meanwhile`);
    }
    return {
      changes: await changesOf(unsaved, true),
      baseRevision,
      merge: baseRevision !== undefined,
    };
  }

  async function save(query: WriteQuery): Promise<CommitResult> {
    try {
      const result = await api.commit(await request(), query);
      if (query.dryRun) return result;
      // Our own save must not look like someone else's when it is read back.
      for (const { id, text } of unsaved)
        queryClient.setQueryData(savedQuery(id).queryKey, savedAs(text, result.revision));
      discard(ids);
      return result;
    } catch (error) {
      // Reading the documents again turns this refusal into the view of the difference.
      if (error instanceof ApiError && error.code === 'revision_conflict') {
        onClash();
        queryClient.invalidateQueries({ queryKey: ['document'] });
      }
      throw error;
    }
  }

  return (
    <ReviewDialog
      title={ids.length > 0 ? `Save ${listSome(ids, 3)}` : 'Nothing is changed yet'}
      action="Save"
      write={save}
      proposing={request}
      onProposed={() => discard(ids)}
      onClose={onClose}
    />
  );
}
