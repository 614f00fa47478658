import { type ReactNode, useState } from 'react';
import { useNavigate } from 'react-router';
import { HIDDEN_OUTPUTS } from '../../../client/readable.js';
import { describeObstacles } from '../../../core/proposals/proof.js';
import { describeStage, progressOf } from '../../../core/proposals/stage-text.js';
import type { CommitResult } from '../../../wire/commits.js';
import type { ProposalDetails, ProposalResult } from '../../../wire/proposals.js';
import { api, refreshAll } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { UndoButton } from '../history/undo-button.js';
import { pageOf } from '../links.js';
import { toastCommit } from '../readers/catching-up.js';
import { Remarks } from '../review/impact.js';
import { OverrideField } from '../review/override-field.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form } from '../ui/form.js';
import { toast } from '../ui/toast.js';
import { startAmending } from './amending.js';

export function ProposalActions({ proposal }: { proposal: ProposalDetails }): ReactNode {
  const { id, state, stage, stages, mayAmend, maySteer, awaitsYou, reason } = proposal;
  const aborts = (proposal.warnings ?? []).filter(({ code }) => code === 'aborts_proposal');
  const isRevivable = mayAmend && reason !== undefined && !proposal.forgotten;
  const navigate = useNavigate();
  const { isAdmin } = useRights();
  const next = stages[stage];
  const isBlocked = proposal.obstacles.length > 0;

  async function amend(seen: ProposalDetails): Promise<undefined> {
    const {
      ids: [first],
      hasClashed,
    } = await startAmending(seen);
    if (hasClashed)
      toast(
        'Its edits no longer merge with the store, so the drafts lack what others have changed. Check the review.',
      );
    if (first) await navigate(pageOf(first));
  }

  return (
    <>
      {proposal.landedRevision !== undefined && <UndoButton revision={proposal.landedRevision} />}
      {mayAmend && !proposal.forgotten && (
        <Step action="Amend" proposal={proposal} take={amend}>
          <p>
            Its documents open as your drafts, with its message and stages. When you send them, it
            loses its approvals
            {state === 'rolling' && ', and its readers get the store’s values again'}.
          </p>
        </Step>
      )}
      {isRevivable && (
        <Step action="Reopen" proposal={proposal} isPrimary take={() => api.reopen(id)}>
          <p>
            Its edits are made again on the store as it is now. It starts from review, with no
            approvals. You become one of its authors, and so cannot approve it.
          </p>
        </Step>
      )}
      {maySteer && (
        <Step
          action="Abort"
          proposal={proposal}
          isDangerous
          take={(_, field) => api.abort(id, { message: field('reason') || undefined })}
        >
          <p>Every reader gets the store’s values again at once.</p>
          <Field label="Reason" name="reason" spellCheck />
        </Step>
      )}
      {maySteer && !reason && (
        <Step
          action={next ? 'Advance' : 'Land'}
          proposal={proposal}
          isPrimary={!awaitsYou && !isBlocked}
          isDangerous={!next && aborts.length > 0}
          isDisabled={isBlocked && !isAdmin}
          take={(seen, field) =>
            api.advance(id, seen, { override: field('override') || undefined })
          }
        >
          <p>
            {next
              ? `It will be served to ${describeStage(next, stages.slice(0, stage))}.`
              : 'Its changes land for every reader, as one commit.'}
          </p>
          {!next &&
            aborts.map(({ message }) => (
              <p key={message} className="notice warning">
                {message}
              </p>
            ))}
          {isBlocked && (
            <p className="notice warning">
              This step waits {describeObstacles(proposal.obstacles)}.
            </p>
          )}
          {isBlocked && isAdmin && <OverrideField />}
        </Step>
      )}
      {awaitsYou && (
        <Step
          action="Approve"
          proposal={proposal}
          isPrimary
          take={(seen) => api.approve(id, seen.digest)}
        >
          <p>
            You approve the changes and the stages that are shown. If they change, your approval
            lapses.
          </p>
          <Remarks result={{ ...proposal, warnings: [] }} />
          {proposal.hidesOutputs && <p className="notice info">{HIDDEN_OUTPUTS}</p>}
        </Step>
      )}
    </>
  );
}

interface StepProps {
  readonly action: string;
  readonly proposal: ProposalDetails;
  readonly isPrimary?: boolean;
  readonly isDangerous?: boolean;
  readonly isDisabled?: boolean;
  /** Given the proposal as it was when the button was pressed, so that a change meanwhile is refused. */
  readonly take: (
    seen: ProposalDetails,
    field: (name: string) => string,
  ) => Promise<ProposalResult | CommitResult | undefined>;
  readonly children: ReactNode;
}

function Step({
  action,
  proposal,
  isPrimary,
  isDangerous,
  isDisabled,
  take,
  children,
}: StepProps): ReactNode {
  const [seen, setSeen] = useState<ProposalDetails>();
  const close = () => setSeen(undefined);
  async function submit(field: (name: string) => string): Promise<void> {
    const result = await take(seen as ProposalDetails, field);
    if (result && 'state' in result)
      toastCommit(`Revision ${result.revision}: ${result.id} is ${progressOf(result)}.`, result);
    else if (result) toast('The store has all of its changes already.');
    close();
    await refreshAll();
  }
  return (
    <>
      <button
        type="button"
        className={isPrimary ? 'primary' : undefined}
        onClick={() => setSeen(proposal)}
      >
        {action}
      </button>
      {seen && (
        <Dialog title={`${action} ${proposal.id}?`} onClose={close}>
          <Form
            action={action}
            isDangerous={isDangerous}
            isDisabled={isDisabled}
            onSubmit={submit}
            onCancel={close}
          >
            {children}
          </Form>
        </Dialog>
      )}
    </>
  );
}
