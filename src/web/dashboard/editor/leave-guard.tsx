import { type ReactNode, useEffect } from 'react';
import { useBlocker } from 'react-router';
import { Dialog } from '../ui/dialog.js';
import { Form } from '../ui/form.js';

/** While it is shown, leaving the page in any way asks first. */
export function LeaveGuard(): ReactNode {
  const blocker = useBlocker(
    ({ currentLocation, nextLocation, historyAction }) =>
      currentLocation.pathname !== nextLocation.pathname &&
      // The mark stays in the history, where going back to it is a departure like any other.
      !(historyAction === 'PUSH' && nextLocation.state?.isSettled),
  );
  useEffect(() => {
    const ask = (event: Event) => event.preventDefault();
    addEventListener('beforeunload', ask);
    return () => removeEventListener('beforeunload', ask);
  }, []);

  if (blocker.state !== 'blocked') return null;
  return (
    <Dialog title="Leave without saving?" onClose={blocker.reset}>
      <Form
        action="Discard and leave"
        isDangerous
        onSubmit={() => blocker.proceed()}
        onCancel={blocker.reset}
      >
        <p>Your changes to this document will be lost.</p>
      </Form>
    </Dialog>
  );
}
