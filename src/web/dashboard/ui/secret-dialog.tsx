import { type ReactNode, useState } from 'react';
import type { TokenWarning } from '../../../wire/tokens.js';
import { Dialog } from './dialog.js';
import { Form } from './form.js';
import { Snippet } from './snippet.js';

interface SecretProps {
  readonly title: string;
  readonly secret: string;
  readonly warnings?: readonly TokenWarning[];
  readonly onClose: () => void;
}

/** The only showing of a secret, so nothing but its own button closes it. */
export function SecretDialog({ title, secret, warnings = [], onClose }: SecretProps): ReactNode {
  const [isAsking, setAsking] = useState(false);
  return (
    <Dialog title={title} onEscape={() => setAsking(true)}>
      <Form action="Done" onSubmit={onClose}>
        <Snippet label="It will not be shown again" text={secret} />
        {warnings.map(({ message }) => (
          <p key={message} className="notice warning">
            Note that {message}
          </p>
        ))}
        {isAsking && (
          <p className="notice warning" role="alert">
            Have you copied it? Then choose Done.
          </p>
        )}
      </Form>
    </Dialog>
  );
}
