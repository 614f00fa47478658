import type { ReactNode } from 'react';
import type { Terms } from '../../../core/kinds/index.js';
import { Field } from '../ui/form.js';
import { PlatformRulePage } from './rules.js';

function RecallFields({ rule }: { rule: Terms['recall'] | undefined }): ReactNode {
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
    <PlatformRulePage
      kind="recall"
      title="Recalls"
      about="Mark versions as bad, so that every range passes over them."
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
