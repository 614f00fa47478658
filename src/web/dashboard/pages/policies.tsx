import { type ReactNode, useState } from 'react';
import type { Canary, Policy } from '../../../core/kinds/policy.js';
import {
  describeCanary,
  formatDuration,
  parseDuration,
} from '../../../core/proposals/stage-text.js';
import { count } from '../../../support/text.js';
import { NumberField, ProofFields } from '../proposals/proof-fields.js';
import { Field, namesIn } from '../ui/form.js';
import { NamesField } from '../ui/names-field.js';
import { RulePage } from './rules.js';

/** Small enough to spare nearly all readers, long enough for trouble to show, and it aborts if nobody vouches for it. */
const SOUND_CANARY: Canary = {
  percent: 5,
  readers: 1,
  holdSeconds: 600,
  proof: { readers: 1, withinSeconds: 1800 },
};

function CanaryFields({ rule }: { rule: Policy | undefined }): ReactNode {
  const [isOn, setOn] = useState(rule === undefined || rule.canary !== undefined);
  const [canary, setCanary] = useState<Partial<Canary>>(rule?.canary ?? SOUND_CANARY);
  const set = (fields: Partial<Canary>) => setCanary({ ...canary, ...fields });
  return (
    <fieldset className="stack">
      <legend>Canary</legend>
      <label>
        <input type="checkbox" checked={isOn} onChange={() => setOn(!isOn)} /> Try each change on a
        few readers first
      </label>
      {isOn && (
        <>
          <input type="hidden" name="canary" value={JSON.stringify(canary)} />
          <div className="field-grid">
            <NumberField
              label="At most this % of readers"
              required
              max={100}
              value={canary.percent}
              onChange={(percent) => set({ percent })}
            />
            <NumberField
              label="And this many picked or named"
              isWhole
              placeholder="1"
              value={canary.readers}
              onChange={(readers) => set({ readers })}
            />
            <NumberField
              label="Minutes to hold it"
              scale={60}
              value={canary.holdSeconds}
              onChange={(holdSeconds) => set({ holdSeconds })}
            />
            <ProofFields proof={canary.proof} onChange={(proof) => set({ proof })} />
          </div>
          <NamesField
            of="environment"
            label="Only after"
            name="after"
            defaultValue={rule?.canary?.after}
            hint="Environments in which everyone must have had it first, such as staging."
          />
          <small>A first stage of {describeCanary({ percent: 0, ...canary, after: [] })}.</small>
        </>
      )}
    </fieldset>
  );
}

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
        min={0}
        max={100}
        hint="It can be 0 if there is a canary."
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
        hint="For this long after a proposal lands, whoever sent or approved it may undo it with no approval."
      />
      <CanaryFields rule={rule} />
    </>
  );
}

export function Policies(): ReactNode {
  return (
    <RulePage
      kind="policy"
      title="Policies"
      about="Outputs that change only by a proposal that is approved, or tried on a canary, however the change reaches them."
      summary={({ platforms, environments, approvals, approvers, undoSeconds, canary }) => (
        <>
          <code>{platforms === '*' ? 'every platform' : platforms.join(', ')}</code>
          <span className="badge">
            {environments?.length ? `in ${environments.join(', ')}` : 'everywhere'}
          </span>
          <span className="muted">
            {count(approvals, 'approval')}
            {approvers && ` among ${approvers.join(', ')}`}
            {undoSeconds ? `; undo within ${formatDuration(undoSeconds)}` : ''}
            {canary && `; a canary of ${describeCanary(canary)}`}
          </span>
        </>
      )}
      Fields={PolicyFields}
      readTerms={(field) => ({
        platforms: field('platforms') === '*' ? '*' : (namesIn(field('platforms')) ?? []),
        environments: namesIn(field('environments')),
        undoSeconds: field('undo') ? parseDuration(field('undo')) : undefined,
        canary: field('canary')
          ? { ...JSON.parse(field('canary')), after: namesIn(field('after')) }
          : undefined,
        approvals: Number(field('approvals')),
        approvers: field('approvers') ? field('approvers').split(/\s*,\s*/) : undefined,
      })}
    />
  );
}
