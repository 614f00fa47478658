import { useQueries } from '@tanstack/react-query';
import { useEffect } from 'react';
import { platformOf, splitPlatformInEnv } from '../../../core/model/names.js';
import { useEnvironments } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import type { Unsaved } from './changes.js';
import { follow } from './editing.js';
import { type Saved, savedQuery } from './saved.js';
import { type Draft, useDrafts } from './store.js';

export interface OpenDocument extends Unsaved {
  readonly saved: Saved;
  readonly draft: Draft | undefined;
}

/** A version and its platform's overlays, whose drafts are previewed and saved together. */
export interface Workspace {
  readonly unsaved: readonly Unsaved[];
  /** The ids of drafts whose environment is gone. They can only be discarded. */
  readonly stranded: readonly string[];
  /** Those that are unsaved, and the one that is being edited, as far as they have loaded. */
  readonly documents: readonly OpenDocument[];
  readonly error: Error | null;
  refetch(): void;
}

export function useWorkspace(versionId: string, editedId: string): Workspace {
  const all = useDrafts();
  const { canWrite } = useRights();
  const { data: environments } = useEnvironments();
  const here = [...all].filter(
    ([id]) =>
      (id === versionId || id.startsWith(`${platformOf(versionId)}@`)) && canWrite(platformOf(id)),
  );
  const isStranded = (id: string) =>
    id !== versionId && environments?.every(({ name }) => name !== splitPlatformInEnv(id)[1]);
  const unsaved = here.flatMap(([id, { text }]) => (isStranded(id) ? [] : { id, text }));
  const ids = [...new Set([editedId, ...unsaved.map(({ id }) => id)])];
  const queries = useQueries({ queries: ids.map(savedQuery) });

  const documents = ids.flatMap((id, index): OpenDocument | [] => {
    const saved = queries[index]?.data;
    const draft = canWrite(platformOf(id)) ? all.get(id) : undefined;
    return saved ? { id, saved, draft, text: draft?.text ?? saved.text } : [];
  });

  useEffect(() => {
    for (const { id, saved, draft } of documents) {
      if (!draft || draft.from === saved.text || draft.revision >= saved.revision) continue;
      // A text that does not parse follows once it does.
      follow(id, saved).catch(() => {});
    }
  });

  return {
    unsaved,
    stranded: here.flatMap(([id]) => (isStranded(id) ? id : [])),
    documents,
    error: queries.find(({ error }) => error)?.error ?? null,
    refetch: () => Promise.all(queries.map((query) => query.refetch())),
  };
}
