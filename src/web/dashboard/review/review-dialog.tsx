import { useQuery } from '@tanstack/react-query';
import { ShieldCheck } from 'lucide-react';
import { type ReactNode, useId, useState } from 'react';
import { useNavigate } from 'react-router';
import type { RuleResult } from '../../../client/api.js';
import { ApiError } from '../../../client/http.js';
import { describeNeeds } from '../../../core/proposals/approvals.js';
import { capitalize, count } from '../../../support/text.js';
import type { WriteQuery } from '../../../wire/commits.js';
import type { ProposalRequest, Stage } from '../../../wire/proposals.js';
import { api, refreshAll } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { proposalPage } from '../links.js';
import type { Amending } from '../proposals/amending.js';
import { ProposalFields, timeIn } from '../proposals/proposal-fields.js';
import { liveProposals } from '../proposals/proposal-list.js';
import { toastCommit } from '../readers/catching-up.js';
import { announce } from '../ui/announcements.js';
import { Choices } from '../ui/choices.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form } from '../ui/form.js';
import { Loaded } from '../ui/states.js';
import { ImpactView, Remarks } from './impact.js';
import { OverrideField } from './override-field.js';

interface ReviewProps {
  readonly title: string;
  readonly action: string;
  readonly isDangerous?: boolean;
  /** Called first as a dry run, and again for real once the person agrees. */
  readonly write: (query: WriteQuery) => Promise<RuleResult>;
  /** The same changes, if they can be sent as a proposal instead. */
  readonly proposing?: () => ProposalRequest | Promise<ProposalRequest>;
  /** The proposal that these changes are to replace. */
  readonly amending?: Amending;
  readonly onClose: () => void;
  readonly onDone?: () => unknown;
  readonly onProposed?: () => void;
}

const WAYS = { commit: 'Apply it now', propose: 'Propose it', override: 'Override the policy' };
type Way = keyof typeof WAYS;

/** A dry run makes no key, so the review could not tell of it. */
function announceNewKey({ notices = [] }: RuleResult): void {
  const made = notices.find(({ code }) => code === 'key_file_made');
  if (made) announce('Back up the key for secrets', `${capitalize(made.message)}.`);
}

/** Every change that can reach an app goes through here: see the impact, say why, and commit or propose it. */
export function ReviewDialog({
  title,
  action,
  isDangerous,
  write,
  proposing,
  amending,
  onClose,
  onDone,
  onProposed,
}: ReviewProps): ReactNode {
  const [isCommitting, setCommitting] = useState(false);
  const [chosen, setChosen] = useState<Way>();
  const [stages, setStages] = useState<readonly Stage[]>(amending?.stages ?? []);
  const { isAdmin } = useRights();
  const navigate = useNavigate();
  const dryRun = useQuery({
    queryKey: ['dry run', useId()],
    queryFn: () => write({ dryRun: true }),
    enabled: !isCommitting,
  });

  const needs = dryRun.data?.needs ?? [];
  const isOffered = {
    commit: needs.length === 0 && !amending,
    propose: proposing !== undefined,
    override: needs.length > 0 && isAdmin && !amending,
  };
  const ways = (Object.keys(WAYS) as Way[]).filter((each) => isOffered[each]);
  const way = chosen && ways.includes(chosen) ? chosen : ways[0];

  async function commit(field: (name: string) => string): Promise<void> {
    const override = way === 'override' ? field('override') : undefined;
    const result = await write({
      message: field('message') || undefined,
      override,
    });
    announceNewKey(result);
    toastCommit(
      `Revision ${result.revision}: ${count(result.changedCount, 'output')} changed.`,
      result,
    );
    onClose();
    await onDone?.();
  }

  async function propose(field: (name: string) => string): Promise<void> {
    const id = amending?.id ?? field('proposal');
    // Sending replaces all of a proposal, so it must be none, or still the one that was opened as a draft.
    const taken = (await liveProposals()).find((each) => each.id === id);
    if (taken && taken.digest !== amending?.digest)
      throw new Error(
        amending
          ? `${id} has changed since you began to amend it; stop amending, and look at it again`
          : `there is a proposal named ${id} already; choose another name, or amend that one from its page`,
      );
    const abortAfter = Number(field('abortAfter')) || undefined;
    const result = await api.propose(
      id,
      {
        ...(await proposing?.()),
        message: field('message') || undefined,
        stages,
        abortAfter,
        notBefore: timeIn(field('notBefore')),
      },
      { restart: amending?.isRolling },
    );
    announceNewKey(result);
    if (!('state' in result))
      throw new Error('this changes nothing, so there is nothing to propose');
    onProposed?.();
    onClose();
    await navigate(proposalPage(id));
  }

  async function submit(field: (name: string) => string): Promise<void> {
    setCommitting(true);
    await (way === 'propose' ? propose : commit)(field).catch((error: unknown) => {
      setCommitting(false);
      const isUnknown =
        error instanceof ApiError && (error.status === 0 || error.details?.outcome === 'unknown');
      if (!isUnknown) throw error;
      throw new Error(
        `no answer came, so this may or may not have been saved (${error.message}). Trying again does no harm`,
      );
    });
    refreshAll();
  }

  return (
    <Dialog title={title} isWide onClose={onClose}>
      <Form
        action={way === 'propose' && !amending ? 'Propose' : action}
        isDangerous={way === 'override' || (isDangerous && way !== 'propose')}
        isDisabled={!dryRun.isSuccess || !way}
        onSubmit={submit}
        onCancel={onClose}
      >
        <div className="scrolls stack">
          <Loaded query={dryRun}>
            {(result) =>
              dryRun.isSuccess && (
                <>
                  <Remarks result={result} />
                  <ImpactView
                    result={result}
                    pageAt={(offset) => write({ dryRun: true, offset })}
                  />
                </>
              )
            }
          </Loaded>
          {needs.length > 0 && (
            <p className="notice info">
              <ShieldCheck />
              <span>This needs {describeNeeds(needs)}.</span>
            </p>
          )}
          <Field
            label="Message"
            name="message"
            defaultValue={amending?.message}
            placeholder="Why are you making this change?"
            spellCheck
          />
          {ways.length > 1 && (
            <Choices
              label="What to do"
              choices={ways.map((each) => [each, WAYS[each]])}
              value={way}
              onChange={setChosen}
            />
          )}
          {way === 'override' && <OverrideField />}
          {way === 'propose' && (
            <ProposalFields
              stages={stages}
              onChange={setStages}
              amending={amending}
              needsCanary={needs.some(({ canary }) => canary)}
              reached={dryRun.data?.changedCount ? dryRun.data.reached : undefined}
            />
          )}
        </div>
      </Form>
    </Dialog>
  );
}
