import { type ReactNode, useState } from 'react';
import { describeNeeds } from '../../../core/proposals/approvals.js';
import { describeStage, progressOf } from '../../../core/proposals/stages.js';
import type { ProposalDetails, ProposalResult } from '../../../wire/proposals.js';
import { api, refreshAll } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { OverrideField } from '../review/override-field.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form } from '../ui/form.js';
import { toast } from '../ui/toast.js';

export function ProposalActions({ proposal }: { proposal: ProposalDetails }): ReactNode {
  const { id, stage, stages, maySteer, awaitsYou, nextNeeds, reason } = proposal;
  const { isAdmin } = useRights();
  const next = stages[stage];
  const isBlocked = nextNeeds.length > 0;
  return (
    <>
      {maySteer && (
        <Step
          action="Abort"
          proposal={proposal}
          isDangerous
          take={(_, field) => api.abort(id, { message: field('reason') || undefined })}
        >
          <p>Every reader is back on the store at once.</p>
          <Field label="Reason" name="reason" spellCheck />
        </Step>
      )}
      {maySteer && !reason && (
        <Step
          action={next ? 'Advance' : 'Land'}
          proposal={proposal}
          isPrimary={!awaitsYou && !isBlocked}
          isDisabled={isBlocked && !isAdmin}
          take={(seen, field) =>
            api.advance(id, seen.stage, { override: field('override') || undefined })
          }
        >
          <p>
            {next
              ? `It will be served to ${describeStage(next)}.`
              : 'Its changes land for every reader, as one commit.'}
          </p>
          {isBlocked && (
            <p className="notice warning">This step needs {describeNeeds(nextNeeds)}.</p>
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
  ) => Promise<ProposalResult>;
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
    toast(`Revision ${result.revision}: ${result.id} is ${progressOf(result)}.`);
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
