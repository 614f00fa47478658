import type { ReactNode } from 'react';
import type { Policy } from '../../../core/kinds/policy.js';
import { formatDuration, parseDuration } from '../../../core/proposals/stages.js';
import { count } from '../../../support/text.js';
import { Field, namesIn } from '../ui/form.js';
import { NamesField } from '../ui/names-field.js';
import { RulePage } from './rules.js';

function PolicyFields({ rule }: { rule: Policy | undefined }): ReactNode {
  return (
    <>
      <NamesField
        of="platform"
        label="Platforms"
        name="platforms"
        required
        defaultValue={rule?.platforms ?? '*'}
        hint="Names, or * for all."
      />
      <NamesField
        of="environment"
        label="Environments"
        name="environments"
        defaultValue={rule?.environments}
        hint="Leave it empty to guard everywhere."
      />
      <Field
        label="Approvals"
        name="approvals"
        type="number"
        required
        min={1}
        max={100}
        defaultValue={rule?.approvals ?? 1}
      />
      <Field
        label="Approvers"
        name="approvers"
        defaultValue={rule?.approvers?.join(', ')}
        placeholder="token:ana, grant:sre"
        hint="Leave it empty for anyone who may write what it guards."
      />
      <Field
        label="Undo window"
        name="undo"
        defaultValue={rule?.undoSeconds ? formatDuration(rule.undoSeconds) : undefined}
        placeholder="24h"
        hint="For so long after a landing, whoever sent or approved it may undo it with no approval."
      />
    </>
  );
}

export function Policies(): ReactNode {
  return (
    <RulePage
      kind="policy"
      title="Policies"
      about="Outputs that change only by an approved proposal, however the change reaches them."
      summary={({ platforms, environments, approvals, approvers, undoSeconds }) => (
        <>
          <code>{platforms === '*' ? 'every platform' : platforms.join(', ')}</code>
          <span className="badge">
            {environments?.length ? `in ${environments.join(', ')}` : 'everywhere'}
          </span>
          <span className="muted">
            {count(approvals, 'approval')}
            {approvers && ` among ${approvers.join(', ')}`}
            {undoSeconds ? `; undo within ${formatDuration(undoSeconds)}` : ''}
          </span>
        </>
      )}
      Fields={PolicyFields}
      readTerms={(field) => ({
        platforms: field('platforms') === '*' ? '*' : (namesIn(field('platforms')) ?? []),
        environments: namesIn(field('environments')),
        undoSeconds: field('undo') ? parseDuration(field('undo')) : undefined,
        approvals: Number(field('approvals')),
        approvers: field('approvers') ? field('approvers').split(/\s*,\s*/) : undefined,
      })}
    />
  );
}
