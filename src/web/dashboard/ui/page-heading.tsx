import { type ReactNode, useEffect } from 'react';

interface HeadingProps {
  readonly title: string;
  /** Shown instead of the title, which then names only the browser's tab. */
  readonly display?: ReactNode;
  readonly about?: ReactNode;
  readonly children?: ReactNode;
}

export function PageHeading({ title, display = title, about, children }: HeadingProps): ReactNode {
  useEffect(() => {
    document.title = `${title} · Stemma`;
  }, [title]);
  return (
    <header className="page-heading">
      <div>
        <h1>{display}</h1>
        {about && <p>{about}</p>}
      </div>
      <div className="actions">{children}</div>
    </header>
  );
}
