import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useEffect } from 'react';
import { Link } from 'react-router';
import { platformOf, splitPlatformInEnv } from '../../../core/model/names.js';
import { describeStatuses } from '../../../core/readers.js';
import type { CommitResult } from '../../../wire/commits.js';
import { READER_STATUSES } from '../../../wire/names.js';
import type { ReaderPage } from '../../../wire/readers.js';
import { api } from '../data/queries.js';
import { readersPage } from '../links.js';
import { toast } from '../ui/toast.js';
import { liveShares, StatusBar } from './status-bar.js';

const LOOK_MS = 1000;
/** Past this, one request for all readers is cheaper than one for each platform. */
const MOST_PLATFORMS = 8;

/** Confirms a commit, and shows the readers of what it changed until they have caught up. */
export function toastCommit(text: string, { revision, changed, changedCount }: CommitResult): void {
  const platforms = [...new Set(changed.map((id) => splitPlatformInEnv(platformOf(id))[0]))];
  const isFew = platforms.length <= MOST_PLATFORMS && changed.length === changedCount;
  toast(text, (keepShown) => (
    <CatchingUp
      revision={revision}
      platforms={isFew ? platforms : [undefined]}
      keepShown={keepShown}
    />
  ));
}

interface CatchingUpProps {
  readonly revision: number;
  readonly platforms: readonly (string | undefined)[];
  keepShown(): void;
}

function CatchingUp({ revision, platforms, keepShown }: CatchingUpProps): ReactNode {
  const { data: pages = [], dataUpdatedAt } = useQuery({
    queryKey: ['catching up', revision],
    queryFn: ({ signal }) =>
      Promise.all(
        platforms.map((platform) =>
          api.readers({ platform, status: 'refusing,behind,settling', limit: 1 }, signal),
        ),
      ),
    refetchInterval: LOOK_MS,
  });
  const statuses = Object.fromEntries(
    READER_STATUSES.map((status) => [
      status,
      pages.reduce((sum, page) => sum + page.statuses[status], 0),
    ]),
  ) as ReaderPage['statuses'];
  const [late] = pages.flatMap(({ readers }) => readers);
  const lateAt = late && dataUpdatedAt;
  useEffect(() => {
    if (lateAt) keepShown();
  }, [lateAt, keepShown]);

  const shares = liveShares(statuses);
  if (shares.every(({ amount }) => amount === 0)) return null;
  return (
    <>
      <StatusBar shares={shares} hasLegend={false} />
      <p>
        {describeStatuses(statuses)} {late && <Link to={readersPage(late.platform)}>See who</Link>}
      </p>
    </>
  );
}
