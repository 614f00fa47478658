import { Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { splitId } from '../../../core/model/names.js';
import { api } from '../data/queries.js';
import { pageOf } from '../links.js';
import { Opener } from '../ui/opener.js';
import { ReviewDialog } from './review-dialog.js';

/** Deletes a version given by its id, or a whole platform. */
export function DeleteButton({ id }: { id: string }): ReactNode {
  const navigate = useNavigate();
  const [platform, version] = splitId(id);
  return (
    <Opener
      opens={(close) => (
        <ReviewDialog
          title={`Delete ${id}`}
          action="Delete"
          isDangerous
          write={(query) => api.commit({ changes: [{ op: 'delete', platform, version }] }, query)}
          onClose={close}
          onDone={() => navigate(version ? pageOf(platform) : '/', { state: { isDeleted: true } })}
        />
      )}
    >
      <Trash2 /> Delete {version ? 'version' : 'platform'}
    </Opener>
  );
}
