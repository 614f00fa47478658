import { Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { deleting, isOverlayId } from '../../../core/model/changes.js';
import { platformOf, splitPlatformInEnv } from '../../../core/model/names.js';
import { api } from '../data/queries.js';
import { drafts } from '../drafts/store.js';
import { pageOf } from '../links.js';
import { Opener } from '../ui/opener.js';
import { ReviewDialog } from './review-dialog.js';

/** Deletes a version, an overlay or a whole platform, given by its id. */
export function DeleteButton({ id }: { id: string }): ReactNode {
  const navigate = useNavigate();
  const [platform] = splitPlatformInEnv(platformOf(id));
  const kind = (isOverlayId(id) && 'overlay') || (id === platform ? 'platform' : 'version');
  return (
    <Opener
      opens={(close) => (
        <ReviewDialog
          title={`Delete ${id}`}
          action="Delete"
          isDangerous
          write={(query) => api.commit({ changes: [deleting(id)] }, query)}
          proposing={() => ({ changes: [deleting(id)] })}
          onClose={close}
          onDone={() => {
            drafts.set(id, undefined);
            if (kind !== 'overlay') navigate(id === platform ? '/ui/platforms' : pageOf(platform));
          }}
        />
      )}
    >
      <Trash2 /> Delete {kind}
    </Opener>
  );
}
