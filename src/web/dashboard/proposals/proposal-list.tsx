import { type UseQueryResult, useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { Link } from 'react-router';
import { progressOf } from '../../../core/proposals/stages.js';
import type { Proposal } from '../../../wire/proposals.js';
import { api } from '../data/queries.js';
import { proposalPage } from '../links.js';
import { Choices } from '../ui/choices.js';
import { PageHeading } from '../ui/page-heading.js';
import { Rows } from '../ui/rows.js';
import { Empty, Loaded } from '../ui/states.js';

const TONES = { open: 'info', rolling: 'warning', landed: 'good', aborted: 'danger' };

export function useProposals(): UseQueryResult<Proposal[]> {
  return useQuery({ queryKey: ['proposals'], queryFn: () => api.proposals() });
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
      <Loaded query={useProposals()}>
        {(all) => {
          const found = all.filter((each) => isUnderWay(each) === (shown === 'live'));
          return found.length > 0 ? (
            <ProposalRows proposals={found} />
          ) : (
            <Empty title="No proposals">
              To make one, change a value, and choose “Propose it” in the review.
            </Empty>
          );
        }}
      </Loaded>
    </>
  );
}
