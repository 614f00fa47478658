import { useQuery } from '@tanstack/react-query';
import { GitPullRequest } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import type { CommitResult, WriteQuery } from '../../../wire/commits.js';
import { api } from '../data/queries.js';
import { savingDrafts } from '../drafts/editing.js';
import { drafts, useDrafts } from '../drafts/store.js';
import { proposalPage } from '../links.js';
import { ReviewDialog } from '../review/review-dialog.js';
import { ConfirmButton } from '../ui/confirm-button.js';
import { IdLink } from '../ui/labels.js';
import { Opener } from '../ui/opener.js';
import { type Amending, stopAmending, useAmending } from './amending.js';
import { liveProposals } from './proposal-list.js';

const MOST_LINKED = 6;

/** On every page, for as long as a proposal is open as drafts. */
export function AmendingBar(): ReactNode {
  const amending = useAmending();
  const all = useDrafts();
  const { data: live } = useQuery({
    queryKey: ['proposals'],
    queryFn: liveProposals,
    enabled: amending !== undefined,
  });
  if (!amending) return null;
  const isOvertaken = live?.some(
    ({ id, digest }) => id === amending.id && digest !== amending.digest,
  );
  const ids = amending.ids.filter((id) => all.has(id));
  return (
    <div className="notice info" role="status">
      <GitPullRequest />
      <span className="chips">
        <span>
          You are amending <Link to={proposalPage(amending.id)}>{amending.id}</Link>
          {ids.length > 0 && '. Its drafts:'}
        </span>
        {isOvertaken && (
          <strong>Someone else has changed the proposal since, so this cannot be sent.</strong>
        )}
        {ids.slice(0, MOST_LINKED).map((id) => (
          <IdLink key={id} id={id} />
        ))}
        {ids.length > MOST_LINKED && <Link to="/">and {ids.length - MOST_LINKED} more</Link>}
      </span>
      <ConfirmButton
        action="Stop amending"
        subject={amending.id}
        act={async () => stopAmending(amending)}
      >
        Its drafts are dropped, and the proposal stays as it is.
      </ConfirmButton>
      <Opener opens={(close) => <AmendmentDialog amending={amending} onClose={close} />}>
        Review and send
      </Opener>
    </div>
  );
}

interface AmendmentProps {
  readonly amending: Amending;
  /** Drafts that were not the proposal's, and now join it. */
  readonly more?: readonly string[];
  readonly onClose: () => void;
}

export function AmendmentDialog({ amending, more = [], onClose }: AmendmentProps): ReactNode {
  const ids = [...new Set([...amending.ids, ...more])];
  async function request() {
    const saving = await savingDrafts(ids.filter((id) => drafts.all.has(id)));
    return { ...saving, changes: [...amending.others, ...saving.changes] };
  }
  // Only the proposal can keep a secret by its mask. Any value has the same impact, so a blank stands in.
  async function dryRun(query: WriteQuery): Promise<CommitResult> {
    const { changes, ...base } = await request();
    const tried = changes.map((change) =>
      change.op === 'secret' && change.mask ? { ...change, mask: undefined, value: '' } : change,
    );
    return api.commit({ ...base, changes: tried }, { ...query, dryRun: true });
  }
  return (
    <ReviewDialog
      title={`Amend ${amending.id}`}
      action={amending.isRolling ? 'Stop its rollout, and send' : 'Send'}
      write={dryRun}
      proposing={request}
      amending={amending}
      onProposed={() => stopAmending({ ...amending, ids })}
      onClose={onClose}
    />
  );
}
