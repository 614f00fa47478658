import { type UseQueryResult, useInfiniteQuery, useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { Link } from 'react-router';
import { progressOf } from '../../../core/proposals/stage-text.js';
import type { Proposal } from '../../../wire/proposals.js';
import { api } from '../data/queries.js';
import { proposalPage } from '../links.js';
import { Choices } from '../ui/choices.js';
import { Time } from '../ui/labels.js';
import { PageHeading } from '../ui/page-heading.js';
import { Rows } from '../ui/rows.js';
import { Empty, Loaded } from '../ui/states.js';

const TONES = { open: 'info', rolling: 'warning', landed: 'good', aborted: 'danger' };

const PAGE = 50;

/** Those that are rolling, and then the open ones. */
export async function liveProposals(): Promise<Proposal[]> {
  const lists = await Promise.all([
    api.proposals({ state: 'rolling' }),
    api.proposals({ state: 'open' }),
  ]);
  // One that has just begun to roll can be in both.
  return [...new Map(lists.flat().map((each) => [each.id, each])).values()];
}

export function useProposals(): UseQueryResult<Proposal[]> {
  return useQuery({ queryKey: ['proposals'], queryFn: liveProposals });
}

export function isUnderWay({ state }: Proposal): boolean {
  return state === 'open' || state === 'rolling';
}

export function StateBadge({ proposal }: { proposal: Proposal }): ReactNode {
  const progress = progressOf(proposal);
  return (
    <span className={`badge ${progress === 'stale' ? 'danger' : TONES[proposal.state]}`}>
      {progress}
    </span>
  );
}

export function ProposalRows({ proposals }: { proposals: readonly Proposal[] }): ReactNode {
  return (
    <Rows items={proposals}>
      {(each) => (
        <li key={each.id}>
          <Link className="id name" to={proposalPage(each.id)}>
            {each.id}
          </Link>
          <span className="grows">{each.message}</span>
          {each.awaitsYou && <span className="badge info">waits for you</span>}
          <StateBadge proposal={each} />
          <span className="muted">{each.authors.join(', ')}</span>
          {(each.endedAt ?? each.openedAt) && (
            <Time iso={(each.endedAt ?? each.openedAt) as string} />
          )}
        </li>
      )}
    </Rows>
  );
}

export function ProposalList(): ReactNode {
  const [shown, setShown] = useState<'live' | 'ended'>('live');
  return (
    <>
      <PageHeading
        title="Proposals"
        about="Changes that have not landed yet: under review, or rolling out."
      >
        <Choices
          label="Which"
          choices={[
            ['live', 'Under way'],
            ['ended', 'Ended'],
          ]}
          value={shown}
          onChange={setShown}
        />
      </PageHeading>
      {shown === 'live' ? <LiveList /> : <EndedList />}
    </>
  );
}

const NONE = (
  <Empty title="No proposals">
    To make one, change a value, and choose “Propose it” in the review.
  </Empty>
);

function LiveList(): ReactNode {
  return (
    <Loaded query={useProposals()}>
      {(all) => (all.length > 0 ? <ProposalRows proposals={all} /> : NONE)}
    </Loaded>
  );
}

function EndedList(): ReactNode {
  const query = useInfiniteQuery({
    queryKey: ['ended proposals'],
    queryFn: ({ pageParam }) => api.proposals({ limit: PAGE, before: pageParam }),
    initialPageParam: undefined as string | undefined,
    getNextPageParam: (page) => page[PAGE - 1]?.id,
  });
  return (
    <Loaded query={query}>
      {({ pages }) => {
        const ended = pages.flat().filter((each) => !isUnderWay(each));
        return (
          <>
            {ended.length > 0 ? <ProposalRows proposals={ended} /> : !query.hasNextPage && NONE}
            {query.hasNextPage && (
              <div>
                <button type="button" onClick={() => query.fetchNextPage()}>
                  Show older proposals
                </button>
              </div>
            )}
          </>
        );
      }}
    </Loaded>
  );
}
