import type { ReactNode } from 'react';
import type { RequestedChange } from '../../../wire/commits.js';
import { api } from '../data/queries.js';
import { ReviewDialog } from '../review/review-dialog.js';

interface SecretReviewProps {
  readonly title: string;
  readonly action: 'Save' | 'Delete';
  readonly changes: RequestedChange[];
  readonly onClose: () => void;
  readonly onDone?: () => void;
}

/** Secrets are saved at once and never drafted, since the browser stores its drafts. */
export function SecretReview({ changes, ...review }: SecretReviewProps): ReactNode {
  return (
    <ReviewDialog
      {...review}
      isDangerous={review.action === 'Delete'}
      write={(query) => api.commit({ changes }, query)}
      proposing={() => ({ changes })}
    />
  );
}
