import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { Link } from 'react-router';
import { formatId, formatPlatformInEnv } from '../../../core/model/names.js';
import { describeStatuses } from '../../../core/readers.js';
import type { ReaderStatus } from '../../../wire/names.js';
import type { ReaderListing, ReaderPage, ReadersQuery } from '../../../wire/readers.js';
import { api, useEnvironments } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { proposalPage } from '../links.js';
import { Card } from '../ui/card.js';
import { Choices } from '../ui/choices.js';
import { IdLink, Time } from '../ui/labels.js';
import { Empty, Loaded } from '../ui/states.js';
import { liveShares, STATUS_LABELS, StatusBar } from './status-bar.js';
import { UsageChart } from './usage-chart.js';

/** Readers make no revision, so nothing else says when to look again. */
const LOOK_MS = 2000;

const GROUPS = [
  ['refusing,behind', 'Behind or refusing'],
  ['refusing,behind,settling,current', 'Live'],
  ['gone', 'Not live'],
] as const;

const BADGES: Readonly<Record<ReaderStatus, string>> = {
  refusing: 'danger',
  behind: 'warning',
  settling: 'info',
  current: 'good',
  gone: '',
};

function useReaders(query: ReadersQuery) {
  return useQuery({
    queryKey: ['readers', query],
    queryFn: ({ signal }) => api.readers(query, signal),
    refetchInterval: LOOK_MS,
    placeholderData: keepPreviousData,
  });
}

export function ReadersTab({ platform }: { platform: string }): ReactNode {
  const { canWrite } = useRights();
  const [environment, setEnvironment] = useState('');
  const environments = (useEnvironments().data ?? [])
    .map(({ name }) => name)
    .filter((name) => canWrite(formatPlatformInEnv(platform, name)));
  const place = { platform, environment: environment || undefined };
  const summary = useReaders({ ...place, limit: 1 });
  const picker = environments.length > 0 && (
    <select
      aria-label="Environment"
      value={environment}
      onChange={({ target }) => setEnvironment(target.value)}
    >
      <option value="">Everywhere</option>
      {environments.map((name) => (
        <option key={name}>{name}</option>
      ))}
    </select>
  );

  return (
    <>
      <Card title="Does everyone have it?" more={picker}>
        <Loaded query={summary}>
          {({ statuses, readers, isStale }) =>
            readers.length === 0 ? (
              <Empty title="No readers yet">
                An app is listed once it reads with a token and a name: <code>reader</code> in the
                live client or in the URL, or <code>--reader</code> for <code>stemma run</code>.
              </Empty>
            ) : (
              <div className="facts">
                {isStale && (
                  <p className="notice warning">
                    The server has lost its database, so the readers of other servers may be out of
                    date.
                  </p>
                )}
                <strong role="status">{describeStatuses(statuses)}</strong>
                <StatusBar shares={liveShares(statuses)} />
              </div>
            )
          }
        </Loaded>
      </Card>
      {summary.data?.readers[0] && (
        <ReaderList key={environment} place={place} statuses={summary.data.statuses} />
      )}
      <UsageChart {...place} />
    </>
  );
}

function ReaderList({
  place,
  statuses,
}: {
  place: ReadersQuery;
  statuses: ReaderPage['statuses'];
}): ReactNode {
  const [chosen, choose] = useState<string>();
  const troubles = (['refusing', 'behind'] as const).filter((status) => statuses[status] > 0);
  const group = chosen ?? GROUPS[troubles.length > 0 ? 0 : 1][0];
  // Each has pages of its own, so that one refusal is not lost among many that are behind.
  const lists = group === GROUPS[0][0] && troubles.length > 0 ? troubles : [group];
  return (
    <Card
      title="Readers"
      more={<Choices label="Which readers" choices={GROUPS} value={group} onChange={choose} />}
    >
      {lists.map((status) => (
        <ReaderRows key={status} query={{ ...place, status }} />
      ))}
    </Card>
  );
}

function ReaderRows({ query }: { query: ReadersQuery }): ReactNode {
  const [after, setAfter] = useState<string>();
  return (
    <Loaded query={useReaders({ ...query, after })}>
      {({ readers, next }) => (
        <ul className="rows readers">
          {readers.length === 0 && <li className="muted">None.</li>}
          {readers.map((each) => (
            <ReaderRow
              key={JSON.stringify([each.environment, each.selector, each.reader])}
              listed={each}
            />
          ))}
          {(after ?? next) && (
            <li>
              <button type="button" disabled={!after} onClick={() => setAfter(undefined)}>
                First page
              </button>
              <button type="button" disabled={!next} onClick={() => setAfter(next)}>
                Next page
              </button>
            </li>
          )}
        </ul>
      )}
    </Loaded>
  );
}

function ReaderRow({ listed }: { listed: ReaderListing }): ReactNode {
  const {
    reader,
    platform,
    environment,
    selector,
    id,
    revision,
    proposal,
    status,
    state,
    reason,
    token,
  } = listed;
  return (
    <li className="reader">
      <strong className="name">{reader}</strong>
      <span className={`badge ${BADGES[status]}`}>
        {state === 'left' ? 'Left' : STATUS_LABELS[status]}
      </span>
      <span>
        {state === 'refused' ? 'refused' : 'has'} <IdLink id={id} />{' '}
        {proposal === undefined ? (
          `of revision ${revision}`
        ) : (
          <>
            of <Link to={proposalPage(proposal)}>{proposal}</Link>
          </>
        )}
      </span>
      <span className="spacer" />
      <span className="muted">
        asks for {formatId(formatPlatformInEnv(platform, environment), selector)}
        {token !== undefined && ` as ${token}`}
        {!listed.reporting && ', does not report'}; seen <Time iso={listed.seenAt} />
      </span>
      {reason && <p>{reason}</p>}
    </li>
  );
}
