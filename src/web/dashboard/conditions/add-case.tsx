import { Split } from 'lucide-react';
import type { ReactNode } from 'react';
import { casesOf, writeCases } from '../../../core/conditions/written.js';
import type { SchemaView } from '../../../core/insight/schema-view.js';
import type { JsonValue, Slot } from '../../../json/value.js';
import { Opener } from '../ui/opener.js';
import { CaseDialog } from './case-dialog.js';
import { sampleOf } from './places.js';

export interface CasesProps {
  readonly label: string;
  readonly schema: SchemaView;
  readonly editedId: string;
  /** What that document says at the place. */
  readonly own: Slot;
  readonly onChange: (own: Slot) => void;
}

/** A new case goes first, so that none of the others can keep a reader from it. */
export function AddCase({
  label,
  own,
  like,
  onChange,
  ...dialog
}: CasesProps & { like: JsonValue }): ReactNode {
  const { cases, fallback } = casesOf(own);
  const value = sampleOf(like);
  return (
    <Opener
      className="icon add-case"
      aria-label={`Add a case: ${label}`}
      title="Add a case: another value for some versions or readers"
      opens={(close) => (
        <CaseDialog
          {...dialog}
          title={`Add a case to ${label}`}
          start={{ value: typeof value === 'boolean' ? !value : value }}
          onDone={(made) => onChange(writeCases({ cases: [made, ...cases], fallback }))}
          onClose={close}
        />
      )}
    >
      <Split />
    </Opener>
  );
}
