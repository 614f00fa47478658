import type { ReactNode } from 'react';
import { refreshAll } from '../data/queries.js';
import { Dialog } from './dialog.js';
import { Form } from './form.js';
import { Opener } from './opener.js';

interface ConfirmProps {
  readonly action: string;
  readonly subject: string;
  readonly act: () => Promise<unknown>;
  /** What will come of it. */
  readonly children: ReactNode;
}

/** For what cannot be undone, and has no impact to review. */
export function ConfirmButton({ action, subject, act, children }: ConfirmProps): ReactNode {
  const ask = (close: () => void) => (
    <Dialog title={`${action} ${subject}?`} onClose={close}>
      <Form
        action={action}
        isDangerous
        onCancel={close}
        onSubmit={() => act().then(close).then(refreshAll)}
      >
        <p>{children}</p>
      </Form>
    </Dialog>
  );
  return (
    <Opener aria-label={`${action} ${subject}`} opens={ask}>
      {action}
    </Opener>
  );
}
