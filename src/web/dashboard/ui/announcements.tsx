import { type ReactNode, useEffect, useState } from 'react';
import { Dialog } from './dialog.js';
import { Form } from './form.js';

interface Announcement {
  readonly title: string;
  readonly body: ReactNode;
}

const announcements = new EventTarget();

/** For what must not be missed, as a toast can be. It stays until it is dismissed, on whichever page is shown. */
export function announce(title: string, body: ReactNode): void {
  announcements.dispatchEvent(new CustomEvent('announce', { detail: { title, body } }));
}

export function Announcements(): ReactNode {
  const [waiting, setWaiting] = useState<readonly Announcement[]>([]);
  useEffect(() => {
    const add = (event: Event) =>
      setWaiting((last) => [...last, (event as CustomEvent<Announcement>).detail]);
    announcements.addEventListener('announce', add);
    return () => announcements.removeEventListener('announce', add);
  }, []);
  const [first] = waiting;
  const dismiss = () => setWaiting((last) => last.filter((each) => each !== first));
  if (!first) return null;
  return (
    <Dialog key={first.title} title={first.title} onClose={dismiss}>
      <Form action="Done" onSubmit={dismiss}>
        <p>{first.body}</p>
      </Form>
    </Dialog>
  );
}
