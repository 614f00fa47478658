import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useId, useState } from 'react';
import type { RuleResult } from '../../../client/api.js';
import { count } from '../../../support/text.js';
import type { WriteQuery } from '../../../wire/commits.js';
import { refreshAll } from '../data/queries.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form } from '../ui/form.js';
import { Loaded } from '../ui/states.js';
import { toast } from '../ui/toast.js';
import { ImpactView } from './impact.js';

interface ReviewProps {
  readonly title: string;
  readonly action: string;
  readonly isDangerous?: boolean;
  /** Called first as a dry run, and again for real once the person agrees. */
  readonly write: (query: WriteQuery) => Promise<RuleResult>;
  readonly onClose: () => void;
  readonly onDone?: () => unknown;
}

/** Every change that can reach an app goes through here: see the impact, say why, commit. */
export function ReviewDialog({
  title,
  action,
  isDangerous,
  write,
  onClose,
  onDone,
}: ReviewProps): ReactNode {
  const [isCommitting, setCommitting] = useState(false);
  const dryRun = useQuery({
    queryKey: ['dry run', useId()],
    queryFn: () => write({ dryRun: true }),
    enabled: !isCommitting,
  });

  async function commit(message: string): Promise<void> {
    setCommitting(true);
    const { revision, changedCount } = await write({ message: message || undefined }).catch(
      (error: unknown) => {
        setCommitting(false);
        throw error;
      },
    );
    toast(`Revision ${revision}: ${count(changedCount, 'output')} changed.`);
    onClose();
    await onDone?.();
    refreshAll();
  }

  return (
    <Dialog title={title} isWide onClose={onClose}>
      <Form
        action={action}
        isDangerous={isDangerous}
        isDisabled={!dryRun.isSuccess}
        onSubmit={(field) => commit(field('message'))}
        onCancel={onClose}
      >
        <div className="scrolls">
          <Loaded query={dryRun}>
            {(result) => dryRun.isSuccess && <ImpactView result={result} />}
          </Loaded>
        </div>
        <Field
          label="Message"
          name="message"
          placeholder="Why are you making this change?"
          spellCheck
        />
      </Form>
    </Dialog>
  );
}
