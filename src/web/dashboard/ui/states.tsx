import type { UseQueryResult } from '@tanstack/react-query';
import { CircleAlert, LoaderCircle } from 'lucide-react';
import type { ReactNode } from 'react';
import { messageOf } from '../../../support/text.js';
import { hasStatus } from '../data/queries.js';

export function Loading(): ReactNode {
  return (
    <p className="loading" role="status">
      <LoaderCircle /> Loading…
    </p>
  );
}

export function Problem({ error, children }: { error: unknown; children?: ReactNode }): ReactNode {
  if (!error) return null;
  return (
    <div className="notice danger" role="alert">
      <CircleAlert />
      <span>{messageOf(error)}</span>
      {children}
    </div>
  );
}

export function Empty({ title, children }: { title: string; children?: ReactNode }): ReactNode {
  return (
    <div className="empty">
      <strong>{title}</strong>
      <p>{children}</p>
    </div>
  );
}

/** The server has answered, and would answer the same again. */
function isFinal(error: unknown): boolean {
  return [400, 403, 404, 409, 413].some((status) => hasStatus(error, status));
}

interface LoadedProps<Data> {
  readonly query: Pick<UseQueryResult<Data>, 'data' | 'error'> & { refetch(): unknown };
  readonly children: (data: Data) => ReactNode;
}

/** Shows data once it is there. If a later read fails, the last data stays, and any draft with it. */
export function Loaded<Data>({
  query: { data, error, refetch },
  children,
}: LoadedProps<Data>): ReactNode {
  return (
    <>
      <Problem error={error}>
        {!isFinal(error) && (
          <button type="button" onClick={() => refetch()}>
            Try again
          </button>
        )}
      </Problem>
      {data === undefined ? !error && <Loading /> : children(data)}
    </>
  );
}
