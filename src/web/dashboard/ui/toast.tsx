import { Fragment, type ReactNode, useEffect, useState } from 'react';

const SHOWN_MS = 5000;
const LONGEST_SHOWN_MS = 60_000;
const toasts = new EventTarget();

/** What follows the text. While it has news, it calls the function to stay in view. */
type More = (keepShown: () => void) => ReactNode;

/** Confirms something that has happened, on whichever page is shown by then. */
export function toast(text: string, more?: More): void {
  toasts.dispatchEvent(new CustomEvent('toast', { detail: { text, more } }));
}

export function Toasts(): ReactNode {
  const [content, setContent] = useState<ReactNode>();
  useEffect(() => {
    let timer: number | undefined;
    function show(event: Event): void {
      const { text, more } = (event as CustomEvent<{ text: string; more?: More }>).detail;
      const shownAt = performance.now();
      const keepShown = () => {
        if (performance.now() - shownAt > LONGEST_SHOWN_MS) return;
        clearTimeout(timer);
        timer = setTimeout(() => setContent(undefined), SHOWN_MS);
      };
      keepShown();
      setContent(
        <Fragment key={shownAt}>
          <p>{text}</p>
          {more?.(keepShown)}
        </Fragment>,
      );
    }
    toasts.addEventListener('toast', show);
    return () => toasts.removeEventListener('toast', show);
  }, []);
  return <div role="status">{content && <div className="toast">{content}</div>}</div>;
}
