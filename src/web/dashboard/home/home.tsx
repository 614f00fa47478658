import type { ReactNode } from 'react';
import { Link } from 'react-router';
import type { Proposal } from '../../../wire/proposals.js';
import { usePlatforms } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { drafts, useDrafts } from '../drafts/store.js';
import { CommitList } from '../history/commit-list.js';
import { NewPlatformButton } from '../pages/platforms.js';
import { isUnderWay, ProposalRows, useProposals } from '../proposals/proposal-list.js';
import { Card } from '../ui/card.js';
import { ConfirmButton } from '../ui/confirm-button.js';
import { IdLink } from '../ui/labels.js';
import { PageHeading } from '../ui/page-heading.js';
import { Rows } from '../ui/rows.js';
import { Loaded } from '../ui/states.js';
import { Welcome } from './welcome.js';

const RECENT_COMMITS = 6;
const MOST_PLATFORMS = 24;

/** What needs the person first, and then what has been going on. */
export function Home(): ReactNode {
  const platforms = usePlatforms();
  const names = platforms.data?.map(({ name }) => name) ?? [];
  const isFirstVisit = useRights().canWriteBesides(names) && platforms.data?.length === 0;
  return (
    <>
      <PageHeading title={isFirstVisit ? 'Welcome to Stemma' : 'Home'}>
        {isFirstVisit && <NewPlatformButton />}
      </PageHeading>
      <Loaded query={platforms}>
        {() => (isFirstVisit ? <Welcome /> : <Overview names={names} />)}
      </Loaded>
    </>
  );
}

function Overview({ names }: { names: readonly string[] }): ReactNode {
  const proposals = useProposals();
  const live = proposals.data?.filter(isUnderWay);
  const card = (title: string, found: Proposal[] | undefined, otherwise: string) => (
    <Card title={title}>
      <Loaded query={{ ...proposals, data: found }}>
        {(some) =>
          some.length > 0 ? (
            <ProposalRows proposals={some} />
          ) : (
            <p className="facts muted">{otherwise}</p>
          )
        }
      </Loaded>
    </Card>
  );
  const inReview = live?.filter(({ state, awaitsYou }) => state === 'open' && !awaitsYou) ?? [];
  return (
    <>
      <div className="cards">
        {card(
          'Waiting for you',
          live?.filter(({ awaitsYou }) => awaitsYou),
          'No proposal needs your approval.',
        )}
        {card(
          'Rolling out',
          live?.filter(({ state }) => state === 'rolling'),
          'No rollout is under way.',
        )}
      </div>
      {inReview.length > 0 && card('Other open proposals', inReview, '')}
      <DraftList />
      <Card title="Recent changes" more={<Link to="/ui/log">All changes</Link>}>
        <CommitList most={RECENT_COMMITS} />
      </Card>
      <Card title="Your platforms" more={<Link to="/ui/platforms">All platforms</Link>}>
        <div className="chips facts">
          {names.slice(0, MOST_PLATFORMS).map((name) => (
            <IdLink key={name} id={name} />
          ))}
          {names.length === 0 && <span className="muted">There are none that you can read.</span>}
        </div>
      </Card>
    </>
  );
}

function DraftList(): ReactNode {
  const ids = [...useDrafts().keys()];
  if (ids.length === 0) return null;
  return (
    <Card title="Your unsaved changes">
      <Rows items={ids}>
        {(id) => (
          <li key={id}>
            <span className="grows">
              <IdLink id={id} />
            </span>
            <ConfirmButton
              action="Discard"
              subject={`your changes to ${id}`}
              act={async () => drafts.set(id, undefined)}
            >
              They are kept only in this browser, and will be lost.
            </ConfirmButton>
          </li>
        )}
      </Rows>
    </Card>
  );
}
