import { useQueries } from '@tanstack/react-query';
import { useEffect } from 'react';
import { platformOf } from '../../../core/model/names.js';
import { useRights } from '../data/rights.js';
import { type Saved, savedQuery } from './saved.js';
import { drafts, useDrafts } from './store.js';

export interface Unsaved {
  readonly id: string;
  readonly text: string;
}

export interface OpenDocument extends Unsaved {
  readonly saved: Saved;
  /** Someone else has saved another text since its draft was begun. */
  readonly isOvertaken: boolean;
  /** What a save is merged from. */
  readonly baseRevision: number | undefined;
}

/** A version and its platform's overlays, whose drafts are previewed and saved together. */
export interface Workspace {
  readonly unsaved: readonly Unsaved[];
  /** Those, and the one that is being edited, as far as they have loaded. */
  readonly documents: readonly OpenDocument[];
  readonly error: Error | null;
  refetch(): void;
}

/** @param isUnpublished Whether the version can be saved even as it is. */
export function useWorkspace(
  versionId: string,
  editedId: string,
  isUnpublished: boolean,
): Workspace {
  const all = useDrafts();
  const { canWrite } = useRights();
  const isHere = (id: string) => id === versionId || id.startsWith(`${platformOf(versionId)}@`);
  const unsaved = [...all]
    .filter(([id]) => isHere(id) && canWrite(platformOf(id)))
    .map(([id, { text }]) => ({ id, text }));
  const ids = [...new Set([editedId, ...unsaved.map(({ id }) => id)])];
  const queries = useQueries({ queries: ids.map(savedQuery) });

  const documents = ids.flatMap((id, index): OpenDocument | [] => {
    const saved = queries[index]?.data;
    if (!saved) return [];
    const draft = canWrite(platformOf(id)) ? all.get(id) : undefined;
    const isOvertaken = draft !== undefined && draft.base !== saved.fingerprint;
    const baseRevision = isOvertaken ? (draft.baseRevision ?? 0) : saved.revision;
    return { id, saved, text: draft?.text ?? saved.text, isOvertaken, baseRevision };
  });

  // Someone may have saved this very text, and their next save must not bring it back as a draft.
  useEffect(() => {
    for (const { id, saved } of documents)
      if (all.get(id)?.text === saved.text) drafts.set(id, undefined);
  });

  const blank = documents.find(({ id }) => id === versionId && !all.has(id));
  if (isUnpublished && blank && canWrite(platformOf(versionId))) unsaved.push(blank);
  return {
    unsaved,
    documents,
    error: queries.find(({ error }) => error)?.error ?? null,
    refetch: () => Promise.all(queries.map((query) => query.refetch())),
  };
}
