import type { ReactNode } from 'react';
import { Field } from '../ui/form.js';
import { type Listed, RulePage } from './rules.js';

function RecallFields({ rule }: { rule: Listed<'recall'> | undefined }): ReactNode {
  return (
    <>
      <Field
        label="Affected versions"
        name="ranges"
        required
        defaultValue={rule?.affected_versions.join(' || ')}
        placeholder=">=1.2.0 <1.2.3"
        hint="A range; separate several with ||."
      />
      <Field label="Reason" name="reason" required defaultValue={rule?.reason} spellCheck />
    </>
  );
}

export function Recalls(): ReactNode {
  return (
    <RulePage
      kind="recall"
      title="Recalls"
      about="Mark versions as bad, and every range steps back from them in one commit."
      summary={({ affected_versions, reason }) => (
        <>
          <code>{affected_versions.join(' || ')}</code> <span className="muted">{reason}</span>
        </>
      )}
      Fields={RecallFields}
      readTerms={(field) => ({
        platform: field('platform'),
        affected_versions: field('ranges')
          .split('||')
          .map((range) => range.trim()),
        reason: field('reason'),
      })}
    />
  );
}
