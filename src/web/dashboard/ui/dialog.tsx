import { X } from 'lucide-react';
import { type ReactNode, useId, useLayoutEffect, useRef, useState } from 'react';

interface DialogProps {
  readonly title: string;
  readonly isWide?: boolean;
  /** Left out for a dialog that cannot be dismissed. */
  readonly onClose?: () => void;
  /** Once something has been typed in it, it asks before Escape drops that. */
  readonly guardsInput?: boolean;
  /** Is told when someone tries to dismiss one that cannot be. */
  readonly onEscape?: () => void;
  readonly children: ReactNode;
}

/** The browser's own modal: it keeps the focus inside, closes on Escape and gives the focus back. */
export function Dialog({
  title,
  isWide,
  onClose,
  guardsInput,
  onEscape,
  children,
}: DialogProps): ReactNode {
  const ref = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  const [input, setInput] = useState<'typed' | 'warned'>();
  useLayoutEffect(() => {
    const dialog = ref.current;
    const opener = document.activeElement as HTMLElement | null;
    dialog?.showModal();
    dialog?.querySelector<HTMLElement>('input, select, .concealed')?.focus();
    return () => {
      dialog?.close();
      // The browser does this only for a dialog that is still in the page.
      queueMicrotask(() => document.querySelector('dialog[open]') ?? keepFocusOn(opener));
    };
  }, []);

  return (
    <dialog
      ref={ref}
      className={isWide ? 'wide' : undefined}
      closedby={onClose ? 'closerequest' : 'none'}
      aria-labelledby={titleId}
      onKeyDown={({ key }) => key === 'Escape' && onEscape?.()}
      onInput={() => guardsInput && setInput('typed')}
      onCancel={(event) => {
        event.preventDefault();
        event.stopPropagation();
        if (onClose && input === 'typed') setInput('warned');
        else onClose?.();
      }}
    >
      <header>
        <h2 id={titleId}>{title}</h2>
        {onClose && (
          <button type="button" className="icon" aria-label="Close" onClick={onClose}>
            <X />
          </button>
        )}
      </header>
      {input === 'warned' && (
        <p className="notice warning" role="alert">
          Press Escape again to drop what you have typed.
        </p>
      )}
      {children}
    </dialog>
  );
}

/** If the element goes while it has the focus, as a row does after a deletion, the page gets it. */
function keepFocusOn(opener: HTMLElement | null): void {
  const toPage = () =>
    document.activeElement === document.body &&
    document.getElementById('main')?.focus({ preventScroll: true });
  if (document.activeElement === document.body) opener?.focus();
  toPage();
  const observer = new MutationObserver(() => {
    if (document.activeElement === opener) return;
    if (!opener?.isConnected) toPage();
    observer.disconnect();
  });
  observer.observe(document.body, { childList: true, subtree: true });
}
