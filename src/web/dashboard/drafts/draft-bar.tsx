import { TriangleAlert } from 'lucide-react';
import { lazy, type ReactNode, Suspense, useState } from 'react';
import { flushSync } from 'react-dom';
import { ApiError } from '../../../client/http.js';
import { listSome } from '../../../support/text.js';
import type { CommitRequest, CommitResult, WriteQuery } from '../../../wire/commits.js';
import { api, queryClient } from '../data/queries.js';
import { ReviewDialog } from '../review/review-dialog.js';
import { ConfirmButton } from '../ui/confirm-button.js';
import { useShortcut } from '../ui/use-shortcut.js';
import { savedAs, savedQuery } from './saved.js';
import { drafts } from './store.js';
import { editsDone } from './texts.js';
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
  const [saving, setSaving] = useState<'merging' | 'clashing'>();

  async function review(): Promise<void> {
    if (!(canWrite || ids.length > 0) || document.querySelector('dialog[open]')) return;
    // A value is taken when its field is left.
    const focused = document.activeElement as HTMLElement | null;
    flushSync(() => focused?.blur());
    focused?.focus();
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
        {drafted.length > 0 && (
          <ConfirmButton action="Discard" subject="your changes" act={async () => discard(drafted)}>
            What you have changed in {listSome(drafted)} will be lost.
          </ConfirmButton>
        )}
        {(canWrite || ids.length > 0) && (
          <button type="button" className={ids.length > 0 ? 'primary' : undefined} onClick={review}>
            Review and save
          </button>
        )}
      </div>
      {overtaken && (
        <div className="notice warning" role="status">
          <TriangleAlert />
          <span>
            Someone else changed {overtaken.id} while you were editing. Your draft is kept
            {ids.length === 1 && ', and saving merges the two'}.
          </span>
          <button type="button" onClick={() => setSaving('clashing')}>
            See the difference
          </button>
        </div>
      )}
      {saving && (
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

  // A commit has one base, so only a lone draft can be merged from an older one.
  const clashing = open.find(
    ({ isOvertaken, saved }) =>
      isOvertaken && (hasClashed || open.length > 1 || saved.revision === undefined),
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
