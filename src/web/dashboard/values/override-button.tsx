import { type ReactNode, useState } from 'react';
import { platformOf, splitPlatformInEnv } from '../../../core/model/names.js';
import { listSome } from '../../../support/text.js';
import { Dialog } from '../ui/dialog.js';
import { Form } from '../ui/form.js';
import type { Place } from './tree.js';

interface OverrideProps extends Pick<Place, 'borrowed'> {
  readonly name: string;
  readonly editedId: string;
  /** Whether it is overridden already. */
  readonly overrides: boolean;
  readonly onToggle: () => void;
}

/** Overrides a value, or takes that back. It asks first if the same text would name other secrets here. */
export function OverrideButton({
  name,
  editedId,
  overrides,
  borrowed = [],
  onToggle,
}: OverrideProps): ReactNode {
  const [isAsking, setAsking] = useState(false);
  const [platform] = splitPlatformInEnv(platformOf(editedId));
  const action = overrides ? 'Back to inherited' : 'Override here';
  const close = () => setAsking(false);
  function agree(): void {
    onToggle();
    close();
  }
  return (
    <>
      <button
        type="button"
        aria-label={`${action}: ${name}`}
        onClick={overrides || borrowed.length === 0 ? onToggle : () => setAsking(true)}
      >
        {action}
      </button>
      {isAsking && (
        <Dialog title={`Override ${name} with a secret of ${platform}?`} onClose={close}>
          <Form action="Override" onSubmit={agree} onCancel={close}>
            <p>
              It now has the value of {listSome(borrowed)}. A placeholder names a secret of the
              platform that writes it, so in {editedId} the same text will name{' '}
              {listSome(borrowed.map((label) => platform + label.slice(label.lastIndexOf('.'))))}.
              No value is copied; set that from this row.
            </p>
          </Form>
        </Dialog>
      )}
    </>
  );
}
