import { useQuery } from '@tanstack/react-query';
import { TriangleAlert } from 'lucide-react';
import { type ReactNode, useEffect, useEffectEvent, useMemo, useState } from 'react';
import { useLocation } from 'react-router';
import { ApiError } from '../../../client/http.js';
import { isOverlayId, saving } from '../../../core/model/changes.js';
import { platformOf } from '../../../core/model/names.js';
import { guessSource } from '../../../json/source/source.js';
import type { CommitRequest, WriteQuery } from '../../../wire/commits.js';
import { CodeEditor } from '../code/code-editor.js';
import { api, queryClient, usePlatforms } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { useVersion } from '../pages/version.js';
import { ReviewDialog } from '../review/review-dialog.js';
import { Loaded, Problem } from '../ui/states.js';
import { completeDocument } from './completion.js';
import { ConflictDialog } from './conflict-dialog.js';
import { LeaveGuard } from './leave-guard.js';
import { markFor } from './marks.js';
import { OutputPanel } from './output-panel.js';
import type { Saved } from './use-draft.js';
import { useDraft } from './use-draft.js';
import { parseDraft, usePreview } from './use-preview.js';

export function Editor(): ReactNode {
  const { id, seenAs, state } = useVersion();
  const saved = useQuery({
    queryKey: ['document', id],
    queryFn: () => api.source(id),
    enabled: state !== undefined,
  });
  // A draft begun while the version was absent must stay on screen while the version loads.
  const [absentId, setAbsentId] = useState<string>();
  if (!state && absentId !== id) setAbsentId(id);
  const loaded = state ? saved.data : undefined;
  if (!loaded && state && absentId !== id) return <Loaded query={saved}>{() => null}</Loaded>;
  return (
    <Workbench
      key={id}
      id={id}
      seenAs={seenAs}
      saved={loaded ?? { text: '' }}
      isPublished={state?.published ?? false}
    />
  );
}

/** Edits a version's document, or an overlay, beside the output that comes of it. */
export function Workbench({
  id,
  seenAs = id,
  saved,
  isPublished,
}: {
  id: string;
  seenAs?: string;
  saved: Saved;
  isPublished: boolean;
}): ReactNode {
  const canWrite = useRights().canWrite(platformOf(id));
  const { data: platforms = [] } = usePlatforms();
  const copied: string | undefined = useLocation().state?.draft;
  const draft = useDraft(saved, isPublished ? undefined : copied);
  const preview = usePreview(seenAs, draft.isEdited ? draft.text : undefined);
  const mark = useMemo(
    () => markFor(preview.error, id, preview.text ?? ''),
    [preview.error, preview.text, id],
  );
  const [isSaving, setSaving] = useState(false);
  const [hasClashed, setClashed] = useState(false);
  const hasConflict = draft.isOvertaken && (hasClashed || saved.revision === undefined);
  if (hasClashed && !isSaving) setClashed(false);
  const canSave = canWrite && (draft.isEdited || !isPublished);
  useSaveShortcut(() => setSaving(canSave));

  async function request(): Promise<CommitRequest> {
    const changes = [saving(id, await parseDraft(draft.text), guessSource(draft.text))];
    const { baseRevision } = draft;
    return { changes, baseRevision, merge: baseRevision !== undefined };
  }

  async function save(query: WriteQuery) {
    try {
      const result = await api.commit(await request(), query);
      if (query.dryRun) return result;
      // Our own save must not look like someone else's when it is read back.
      queryClient.setQueryData<Saved>(['document', id], {
        text: draft.text,
        revision: result.revision,
      });
      draft.discard();
      return result;
    } catch (error) {
      // Reading the document again turns this refusal into the view of the difference.
      if (error instanceof ApiError && error.code === 'revision_conflict') {
        setClashed(true);
        queryClient.invalidateQueries({ queryKey: ['document', id] });
      }
      throw error;
    }
  }

  const close = () => setSaving(false);
  return (
    <>
      {draft.isOvertaken && (
        <div className="notice warning" role="status">
          <TriangleAlert />
          <span>
            Someone else changed this document while you were editing. Your draft is kept, and
            saving merges the two.
          </span>
          <button
            type="button"
            onClick={() => {
              setSaving(true);
              setClashed(true);
            }}
          >
            See the difference
          </button>
        </div>
      )}
      <div className="workbench">
        <section className="panel">
          <header>
            <h2>{isOverlayId(id) ? 'Overlay' : 'Document'}</h2>
            {draft.isEdited && <span className="badge warning">unsaved</span>}
            {!canWrite && <span className="badge">read-only</span>}
            <span className="spacer" />
            {draft.isEdited && (
              <button type="button" onClick={draft.discard}>
                Discard
              </button>
            )}
            {canWrite && (
              <button
                type="button"
                className="primary"
                disabled={!canSave}
                onClick={() => setSaving(true)}
              >
                Review and save
              </button>
            )}
          </header>
          <CodeEditor
            label="Document"
            text={draft.text}
            isReadOnly={!canWrite}
            mark={mark}
            complete={(context) => completeDocument(context, platforms)}
            onChange={draft.edit}
          />
          <Problem error={preview.error} />
          {canWrite && !preview.error && (
            <footer>
              <span>
                Inherit with <code>"@extends": "platform/^1.0.0"</code>. JSON or YAML; comments are
                kept.
              </span>
            </footer>
          )}
        </section>
        <OutputPanel id={id} listing={preview.listing} isStale={preview.error !== null} />
      </div>
      {draft.isEdited && <LeaveGuard />}
      {isSaving && hasConflict && (
        <ConflictDialog saved={saved.text} draft={draft} onClose={close} />
      )}
      {isSaving && !hasConflict && (
        <ReviewDialog
          title={`Save ${id}`}
          action="Save"
          write={save}
          proposing={request}
          onProposed={draft.discard}
          onClose={close}
        />
      )}
    </>
  );
}

function useSaveShortcut(onSave: () => void): void {
  const save = useEffectEvent(onSave);
  useEffect(() => {
    function onKey(event: KeyboardEvent): void {
      if (event.key.toLowerCase() !== 's' || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      save();
    }
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);
}
