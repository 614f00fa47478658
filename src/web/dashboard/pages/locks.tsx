import type { ReactNode } from 'react';
import type { Terms } from '../../../core/kinds/index.js';
import { Field } from '../ui/form.js';
import { PlatformRulePage } from './rules.js';

function LockFields({ rule }: { rule: Terms['lock'] | undefined }): ReactNode {
  return (
    <Field
      label="Range"
      name="range"
      defaultValue={rule?.range}
      hint="Leave it empty to lock every version."
    />
  );
}

export function Locks(): ReactNode {
  return (
    <PlatformRulePage
      kind="lock"
      title="Locks"
      about="Keep published documents from being changed or deleted. New versions can still be published."
      summary={({ range }) =>
        range ? <code>{range}</code> : <span className="muted">every version</span>
      }
      Fields={LockFields}
      readTerms={(field) => ({ platform: field('platform'), range: field('range') || undefined })}
    />
  );
}
