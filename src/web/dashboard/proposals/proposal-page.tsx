import { useQuery } from '@tanstack/react-query';
import { CircleAlert } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { useParams } from 'react-router';
import { splitEnvironment } from '../../../core/model/names.js';
import { describeNeeds } from '../../../core/proposals/approvals.js';
import { describeStage } from '../../../core/proposals/stages.js';
import { fromEnvelope } from '../../../json/plain.js';
import { printPretty } from '../../../json/print.js';
import { count, listSome } from '../../../support/text.js';
import type { ProposalDetails } from '../../../wire/proposals.js';
import { api } from '../data/queries.js';
import { ImpactView } from '../review/impact.js';
import { Card } from '../ui/card.js';
import { Choices } from '../ui/choices.js';
import { Time } from '../ui/labels.js';
import { PageHeading } from '../ui/page-heading.js';
import { Rows } from '../ui/rows.js';
import { Loaded } from '../ui/states.js';
import { ProposalActions } from './proposal-actions.js';
import { isUnderWay, StateBadge } from './proposal-list.js';

const REJECTIONS_MS = 3000;

export function ProposalPage(): ReactNode {
  const { id = '' } = useParams();
  const query = useQuery({
    queryKey: ['proposal', id],
    queryFn: () => api.proposal(id),
    // A rejection makes no revision, so nothing else would tell of it.
    refetchInterval: ({ state }) => state.data?.state === 'rolling' && REJECTIONS_MS,
  });
  const proposal = query.data;
  const display = (
    <>
      {id} {proposal && <StateBadge proposal={proposal} />}
    </>
  );
  return (
    <>
      <PageHeading title={id} display={display} about={proposal?.message}>
        {proposal && <ProposalActions proposal={proposal} />}
      </PageHeading>
      <Loaded query={query}>
        {(loaded) => (
          <>
            {loaded.reason && (
              <p className="notice danger">
                <CircleAlert />
                <span>
                  {loaded.state === 'open' ? 'It must be sent again' : 'Why it stopped'}:{' '}
                  {loaded.reason}.
                </span>
              </p>
            )}
            <div className="cards">
              <Stages proposal={loaded} />
              <Approvals proposal={loaded} />
            </div>
            {loaded.rejections.length > 0 && <Rejections proposal={loaded} />}
            {isUnderWay(loaded) && !loaded.reason ? (
              <DiffByEnvironment proposal={loaded} />
            ) : (
              <Written proposal={loaded} />
            )}
          </>
        )}
      </Loaded>
    </>
  );
}

interface Shown {
  readonly proposal: ProposalDetails;
}

function Stages({ proposal: { state, stage, stages, holdEndsAt, holdStopped } }: Shown): ReactNode {
  const steps = ['Review', ...stages.map(describeStage), 'Landed for everyone'];
  const present = state === 'landed' ? steps.length - 1 : stage;
  return (
    <Card title="Stages">
      <ol className="steps">
        {[...steps.entries()].map(([place, text]) => (
          <li
            key={place}
            className={place < present ? 'done' : undefined}
            aria-current={place === present ? 'step' : undefined}
          >
            {text}
            {place === present && state === 'aborted' && (
              <span className="muted"> · aborted here</span>
            )}
            {place === present && holdStopped && <strong> · waits for you: {holdStopped}</strong>}
            {place === present && holdEndsAt && (
              <span className="muted">
                {' '}
                · until <Time iso={holdEndsAt} />
              </span>
            )}
          </li>
        ))}
      </ol>
    </Card>
  );
}

function Approvals({ proposal }: Shown): ReactNode {
  const { authors, approvals, needs, approvers } = proposal;
  return (
    <Card title="Approvals">
      <ul className="facts">
        <li>Sent by {authors.join(', ')}</li>
        {approvals.length > 0 && <li>Approved by {approvals.join(', ')}</li>}
        {needs.map((need) => (
          <li key={need.policy}>
            <strong>Needs {describeNeeds([need])}</strong>, from{' '}
            {approvers.find(({ policy }) => policy === need.policy)?.approvers.join(', ') ??
              'anyone else who may write what that guards'}
          </li>
        ))}
        {needs.length === 0 && isUnderWay(proposal) && !proposal.reason && (
          <li className="muted">No further approval is needed.</li>
        )}
      </ul>
    </Card>
  );
}

function Rejections({ proposal: { rejections, abortAfter } }: Shown): ReactNode {
  return (
    <Card
      title={`Refused by ${count(rejections.length, 'reader')}${abortAfter ? `; ${abortAfter} abort it` : ''}`}
    >
      <Rows items={[...rejections.entries()]}>
        {([place, { reader, id, reason, time }]) => (
          <li key={place}>
            <span className="id name">{reader ?? 'Hidden from you'}</span>
            <span className="grows">{reason}</span>
            <span className="id muted">{id}</span>
            <Time iso={time} />
          </li>
        )}
      </Rows>
    </Card>
  );
}

/** A plain output stands for each environment in which no overlay has a part in it. */
function DiffByEnvironment({ proposal }: Shown): ReactNode {
  const [chosen, setChosen] = useState<string>();
  const { changed, impact = [], reached = [] } = proposal;
  const environmentOf = (id: string) => splitEnvironment(id)[1] ?? '';
  const names = [...new Set(changed.map(environmentOf))];
  const name = chosen !== undefined && names.includes(chosen) ? chosen : names[0];
  const here = changed.filter((id) => environmentOf(id) === name);
  const alike = reached.filter((each) => !names.includes(each));
  const label = (each: string) =>
    each || (alike.length > 0 ? `Base, and ${listSome(alike, 3)}` : 'Base');
  const isCut = proposal.changedCount > changed.length;
  return (
    <>
      {names.length > 1 && (
        <Choices
          label="Environment"
          choices={names.map((each) => [each, label(each)])}
          value={name}
          onChange={setChosen}
        />
      )}
      <ImpactView
        key={`${name} ${proposal.digest}`}
        result={{
          ...proposal,
          changedCount: isCut || names.length < 2 ? proposal.changedCount : here.length,
          reached: names.length > 1 ? undefined : reached,
          impact: impact.filter(({ id }) => environmentOf(id) === name),
        }}
      />
    </>
  );
}

function Written({ proposal: { changes } }: Shown): ReactNode {
  return (
    <Card title="Its changes">
      <pre className="padded">{printPretty(fromEnvelope(changes))}</pre>
    </Card>
  );
}
