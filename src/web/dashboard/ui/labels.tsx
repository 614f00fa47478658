import type { ReactNode } from 'react';
import { Link } from 'react-router';
import type { PlatformDetails } from '../../../wire/platforms.js';
import { pageOf } from '../links.js';

export function IdLink({ id }: { id: string }): ReactNode {
  return (
    <Link className="id" to={pageOf(id)}>
      {id}
    </Link>
  );
}

export function VersionBadges({
  state,
}: {
  state: PlatformDetails['versions'][number];
}): ReactNode {
  return (
    <>
      {!state.published && <span className="badge">unpublished</span>}
      {state.prerelease && <span className="badge warning">pre-release</span>}
      {state.lock && <span className="badge">locked: {state.lock}</span>}
      {state.recall && <span className="badge danger">recalled: {state.recall}</span>}
    </>
  );
}

export function Time({ iso }: { iso: string }): ReactNode {
  const shown = new Date(iso).toLocaleString(undefined, {
    dateStyle: 'medium',
    timeStyle: 'short',
  });
  return (
    <time dateTime={iso} title={iso}>
      {shown}
    </time>
  );
}
