import { useQuery } from '@tanstack/react-query';
import { CircleAlert, EyeOff, Hourglass } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { useParams } from 'react-router';
import { HIDDEN_OUTPUTS } from '../../../client/readable.js';
import { describeNeeds } from '../../../core/proposals/approvals.js';
import { describeStage } from '../../../core/proposals/stage-text.js';
import { quorumOf } from '../../../core/proposals/stages.js';
import { count } from '../../../support/text.js';
import type { ProposalDetails } from '../../../wire/proposals.js';
import { api, refreshAll } from '../data/queries.js';
import { EditGroups } from '../review/changes.js';
import { ImpactView, Remarks, Written } from '../review/impact.js';
import { Card } from '../ui/card.js';
import { Field, Form } from '../ui/form.js';
import { Time } from '../ui/labels.js';
import { PageHeading } from '../ui/page-heading.js';
import { Rows } from '../ui/rows.js';
import { Loaded } from '../ui/states.js';
import { EvidenceCard } from './evidence.js';
import { ProposalActions } from './proposal-actions.js';
import { isUnderWay, StateBadge } from './proposal-list.js';

const LOOK_MS = 1500;

export function ProposalPage(): ReactNode {
  const { id = '' } = useParams();
  const query = useQuery({
    queryKey: ['proposal', id],
    queryFn: () => api.proposal(id),
  });
  // Evidence and refusals make no revision, so nothing else would tell of them.
  const { data: progress, dataUpdatedAt } = useQuery({
    queryKey: ['progress', id],
    queryFn: ({ signal }) => api.progress(id, signal),
    enabled: query.data !== undefined && isUnderWay(query.data),
    refetchInterval: LOOK_MS,
  });
  const { data: details, refetch } = query;
  const isOfIt =
    details &&
    progress &&
    dataUpdatedAt > query.dataUpdatedAt &&
    ['digest', 'state', 'stage', 'reason'].every(
      (name) => Reflect.get(details, name) === Reflect.get(progress, name),
    );
  const proposal = isOfIt ? { ...details, awaitsYou: undefined, ...progress } : details;
  const refusals = progress?.rejectionCount;
  const hasNewRefusals =
    refusals !== undefined && details !== undefined && refusals > details.rejections.length;
  useEffect(() => {
    if (hasNewRefusals && refusals) refetch();
  }, [hasNewRefusals, refusals, refetch]);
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
      <Loaded query={{ ...query, data: proposal }}>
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
            {loaded.waitsFor && (
              <p className="notice info" role="status">
                <Hourglass />
                <span>{loaded.waitsFor}</span>
              </p>
            )}
            <Remarks result={loaded} />
            <div className="cards">
              <Stages proposal={loaded} />
              <Approvals proposal={loaded} />
            </div>
            <EvidenceCard progress={loaded} />
            {loaded.rejections.length > 0 && <Rejections proposal={loaded} />}
            <Changes proposal={loaded} />
            {loaded.message !== null && <Comments proposal={loaded} />}
          </>
        )}
      </Loaded>
    </>
  );
}

interface Shown {
  readonly proposal: ProposalDetails;
}

function Stages({ proposal }: Shown): ReactNode {
  const { state, stage, stages, holdEndsAt, holdStopped, abortAfter } = proposal;
  const described = stages.map((each, place) => describeStage(each, stages.slice(0, place)));
  const steps = ['Review', ...described, 'Landed for everyone'];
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
      {stages.length > 0 && (
        <p className="facts muted">
          {abortAfter
            ? `It aborts once ${count(abortAfter, 'reader')} refuse${abortAfter === 1 ? 's' : ''} it.`
            : stages.some(({ proof }) => quorumOf(proof))
              ? 'Readers that refuse it count against its proof, but do not abort it.'
              : 'Readers that refuse it do not abort it.'}
        </p>
      )}
    </Card>
  );
}

function Approvals({ proposal }: Shown): ReactNode {
  const { authors, approvals, needs, approvers, openedAt, endedAt, endedBy, landedRevision } =
    proposal;
  return (
    <Card title="Approvals">
      <ul className="facts">
        <li>
          Sent by {authors.join(', ')}
          {openedAt && (
            <>
              {' '}
              on <Time iso={openedAt} />
            </>
          )}
        </li>
        {approvals.length > 0 && <li>Approved by {approvals.join(', ')}</li>}
        {endedAt && (
          <li>
            {landedRevision ? `Landed as revision ${landedRevision}` : 'Aborted'}
            {endedBy && ` by ${endedBy}`} on <Time iso={endedAt} />
          </li>
        )}
        {needs.map((need) => (
          <li key={need.policy}>
            <strong>Needs {describeNeeds([need])}</strong>, from{' '}
            {approvers.find(({ policy }) => policy === need.policy)?.approvers.join(', ') ??
              'anyone else who may write what that guards'}
          </li>
        ))}
        {needs.length === 0 && isUnderWay(proposal) && !proposal.reason && !proposal.awaitsYou && (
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

/** The dry run of one that is under way, and otherwise what it wrote. */
function Changes({ proposal }: Shown): ReactNode {
  const { id, digest, reason, hidesOutputs, forgotten, amendment } = proposal;
  const props = { result: proposal, pageAt: (offset: number) => api.proposal(id, offset) };
  return (
    <>
      {hidesOutputs && (
        <p className="notice info">
          <EyeOff />
          <span>{HIDDEN_OUTPUTS}</span>
        </p>
      )}
      {isUnderWay(proposal) && !reason ? (
        <ImpactView key={digest} {...props} />
      ) : (
        <div className="impact">
          {forgotten ? (
            <p className="muted">An admin has had its edits forgotten.</p>
          ) : (
            <Written {...props} />
          )}
        </div>
      )}
      {amendment && (
        <section className="impact" aria-label="Last amendment">
          <h3>
            Sent again by {amendment.author} on <Time iso={amendment.time} />
          </h3>
          {amendment.editCount === 0 && <p className="muted">Its edits stayed as they were.</p>}
          <EditGroups
            edits={amendment.edits}
            unloaded={amendment.editCount - amendment.edits.length}
          />
        </section>
      )}
    </>
  );
}

function Comments({ proposal: { id, comments } }: Shown): ReactNode {
  const [sent, setSent] = useState(0);
  async function send(field: (name: string) => string): Promise<void> {
    await api.comment(id, field('text'));
    setSent(sent + 1);
    await refreshAll();
  }
  return (
    <Card title={comments.length > 0 ? count(comments.length, 'comment') : 'Comments'}>
      <ul className="rows comments">
        {[...comments.entries()].map(([place, { author, time, text }]) => (
          <li key={place}>
            <strong>{author}</strong> <Time iso={time} />
            <p>{text}</p>
          </li>
        ))}
      </ul>
      <div className="facts">
        <Form key={sent} action="Comment" onSubmit={send}>
          <Field label="Add a comment" name="text" lines={2} required />
        </Form>
      </div>
    </Card>
  );
}
