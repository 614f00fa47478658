import { type ReactNode, useEffect, useState } from 'react';

const SHOWN_MS = 5000;
const toasts = new EventTarget();

/** Confirms something that has happened, on whichever page is shown by then. */
export function toast(text: string): void {
  toasts.dispatchEvent(new CustomEvent('toast', { detail: text }));
}

export function Toasts(): ReactNode {
  const [text, setText] = useState<string>();
  useEffect(() => {
    let timer: number | undefined;
    function show(event: Event): void {
      setText((event as CustomEvent<string>).detail);
      clearTimeout(timer);
      timer = setTimeout(() => setText(undefined), SHOWN_MS);
    }
    toasts.addEventListener('toast', show);
    return () => toasts.removeEventListener('toast', show);
  }, []);
  return <div role="status">{text && <p className="toast">{text}</p>}</div>;
}
