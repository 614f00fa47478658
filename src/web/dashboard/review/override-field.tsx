import type { ReactNode } from 'react';
import { Field } from '../ui/form.js';

export function OverrideField(): ReactNode {
  return (
    <Field
      label="Reason for the override"
      name="override"
      required
      hint="The log keeps it."
      spellCheck
    />
  );
}
