import { type ComponentProps, type ReactNode, useState } from 'react';

interface OpenerProps extends ComponentProps<'button'> {
  readonly opens: (close: () => void) => ReactNode;
}

/** A button, and the dialog that it opens. */
export function Opener({ opens, ...button }: OpenerProps): ReactNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <button type="button" {...button} onClick={() => setOpen(true)} />
      {isOpen && opens(() => setOpen(false))}
    </>
  );
}
