import type { ReactNode } from 'react';
import { deleting, isOverlayId, saving } from '../../../core/model/changes.js';
import { platformOf } from '../../../core/model/names.js';
import { parseDocument } from '../../../json/read.js';
import type { CommitRequest } from '../../../wire/commits.js';
import { api, hasStatus } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { ReviewDialog } from '../review/review-dialog.js';
import { Opener } from '../ui/opener.js';

interface RestoreProps {
  readonly id: string;
  readonly revision: number;
  /** Whether that revision deleted it, so that the state to restore is the one before. */
  readonly isDeletion: boolean;
}

async function restoring(id: string, at: number): Promise<CommitRequest> {
  const source = await api.source(id, { at }).catch((error: unknown) => {
    if (!(isOverlayId(id) && hasStatus(error, 404))) throw error;
  });
  return { changes: [source ? saving(id, await parseDocument(source), source) : deleting(id)] };
}

/** Saves a document as it once was, with its comments, whatever has been saved since. */
export function RestoreButton({ id, revision, isDeletion }: RestoreProps): ReactNode {
  const at = isDeletion ? revision - 1 : revision;
  const title = `Restore ${id} as it was at revision ${at}`;
  const request = () => restoring(id, at);
  if (!useRights().canWrite(platformOf(id))) return null;
  return (
    <Opener
      opens={(close) => (
        <ReviewDialog
          title={title}
          action="Restore"
          write={async (query) =>
            api.commit(await request(), { ...query, message: query.message ?? title })
          }
          proposing={request}
          onClose={close}
        />
      )}
    >
      {isDeletion ? 'Bring it back…' : 'Restore all of it as it was…'}
    </Opener>
  );
}
