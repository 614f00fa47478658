import type { ReactNode } from 'react';
import { Link, useRouteError } from 'react-router';
import { useRights } from '../data/rights.js';
import { PageHeading } from '../ui/page-heading.js';
import { Empty, Problem } from '../ui/states.js';

export function NoSuchPage(): ReactNode {
  return (
    <>
      <PageHeading title="Not found" />
      <Empty title="There is no such page">
        Go back to the <Link to="/">home page</Link>.
      </Empty>
    </>
  );
}

export function AdminsOnly({
  unless,
  children,
}: {
  unless?: boolean;
  children: ReactNode;
}): ReactNode {
  if (useRights().isAdmin || unless) return children;
  return <Empty title="This page is for admins">Sign in as one to use it.</Empty>;
}

/** Also what an open tab meets when an upgrade has replaced the files that it would load next. */
export function Crashed(): ReactNode {
  return (
    <main className="centred">
      <PageHeading title="Something went wrong" />
      <Problem error={useRouteError()}>
        <button type="button" onClick={() => location.reload()}>
          Reload
        </button>
      </Problem>
    </main>
  );
}
