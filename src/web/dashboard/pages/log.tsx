import type { ReactNode } from 'react';
import { CommitList } from '../history/commit-list.js';
import { PageHeading } from '../ui/page-heading.js';

export function Log(): ReactNode {
  return (
    <>
      <PageHeading
        title="Audit log"
        about="Every commit, newest first. Open one to see what it wrote, or to revert it."
      />
      <CommitList />
    </>
  );
}
