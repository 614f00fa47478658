import type { ReactNode } from 'react';

export function Card({
  title,
  more,
  children,
}: {
  title: string;
  more?: ReactNode;
  children: ReactNode;
}): ReactNode {
  return (
    <section className="panel" aria-label={title}>
      <header>
        <h2>{title}</h2>
        <span className="spacer" />
        {more}
      </header>
      {children}
    </section>
  );
}
