import { StemmaError } from '../../core/errors.js';
import { type Changeset, changeset } from '../../core/kinds/proposal.js';
import { type Actor, isAmong } from '../../core/model/actor.js';
import type { Write } from '../../core/model/writes.js';
import { type Heading, NO_WRITES, type Prepared } from '../../core/planning/prepare.js';
import { passPolicies } from '../../core/proposals/approvals.js';
import { overlap } from '../../core/proposals/reach.js';
import { type Scope, storedScope } from '../../core/proposals/scope.js';
import { describeStage } from '../../core/proposals/stages.js';
import { quote } from '../../support/text.js';
import type { Stage } from '../../wire/proposals.js';
import type { Intended } from '../commits/intents.js';
import type { Candidates } from './candidates.js';
import type { Look } from './plan-open.js';
import { conflict, type Present, Review } from './review.js';

const MOST_ROLLING = 10;

function step(writes: readonly Write[], header: Heading): Prepared {
  return { wanted: writes, writes, header };
}

export function prepareApproval(look: Look, digest: string, actor: Actor): Prepared {
  const { review } = look;
  const { id, record } = review;
  const scope = requireFit(look);
  if (isAmong(actor, record.authors))
    throw new StemmaError(
      'forbidden',
      `${quote(actor.name)} has sent ${id}, so someone else must approve it`,
    );
  if (!review.isApprover(actor))
    throw new StemmaError(
      'forbidden',
      `no policy over ${id} counts an approval by ${quote(actor.name)}`,
    );
  if (digest !== record.digest)
    throw conflict(`${id} has changed since it had that digest; look at it again`);
  if (isAmong(actor, record.approvals)) return NO_WRITES;
  const reached = record.state === 'open' ? storedScope(scope) : undefined;
  const approved = review.updating({ approvals: [...record.approvals, actor], reached });
  return step([approved], { message: `Approve ${id}` });
}

/** Starts the next stage or, after the last, lands the changes. */
export async function prepareAdvance(
  present: Present,
  look: Look,
  { stage, override }: { readonly stage: number; readonly override?: string },
  actor: Actor,
): Promise<Intended> {
  const { review, candidatePlan } = look;
  const { id, record, snapshot } = review;
  requireSteering(review, actor);
  if (review.isLive && stage !== record.stage)
    throw conflict(`${id} is at stage ${record.stage}, not ${stage}`);
  const scope = requireFit(look);
  const { writes, origin } = changeset.find(snapshot, id) as Changeset;
  const isLanding = stage >= record.stages.length;
  if (!isLanding && record.state === 'open')
    await requireRoom(present.candidates, id, scope, actor);
  const passed = { override: passPolicies(review.nextNeeds, actor, override) };

  if (isLanding) {
    const header = { ...passed, message: record.message || `Land ${id}`, origin };
    return {
      ...step([...writes, ...review.ending('landed', undefined, actor)], header),
      isApproved: true,
    };
  }
  const time = new Date().toISOString();
  const startedAt = record.startedAt ?? snapshot.revision + 1;
  const next = review.updating({
    state: 'rolling',
    stage: stage + 1,
    startedAt,
    since: time,
    store: present.storeId,
    reached: undefined,
  });
  const message = `Roll out ${id} to ${describeStage(record.stages[stage] as Stage)}`;
  const starting = candidatePlan && new Map([[id, candidatePlan]]);
  return { ...step([next], { ...passed, time, message }), starting };
}

/** Again is no error, as an alert may fire more than once. */
export function prepareAbort(review: Review, reason: string | undefined, actor: Actor): Prepared {
  const { id, record } = review;
  if (record.state === 'aborted') return NO_WRITES;
  if (record.state === 'landed')
    throw conflict(`${id} has landed; revert revision ${record.endedAt} instead`);
  requireSteering(review, actor);
  const writes = review.ending('aborted', reason || `aborted by ${actor.name}`, actor);
  return step(writes, { message: `Abort ${id}${reason ? `: ${reason}` : ''}` });
}

function requireSteering(review: Review, actor: Actor): void {
  if (review.isLive && !review.maySteer(actor))
    throw new StemmaError(
      'forbidden',
      `only who may amend or approve ${review.id} can advance or abort it`,
    );
}

function requireFit({ review: { id, isLive, record, scope }, failure }: Look): Scope {
  if (!isLive) throw conflict(`${id} has ${record.state === 'landed' ? 'landed' : 'been aborted'}`);
  const reason = record.reason ?? failure;
  if (reason !== undefined || !scope) throw stale(id, reason ?? 'it could not be planned');
  return scope;
}

function stale(id: string, reason: string): StemmaError {
  return conflict(`${id} is stale, and must be sent again: ${reason}`);
}

async function requireRoom(
  candidates: Candidates,
  id: string,
  { changed }: Scope,
  actor: Actor,
): Promise<void> {
  const { rolling } = candidates;
  if (rolling.length >= MOST_ROLLING)
    throw conflict(`${MOST_ROLLING} proposals are rolling; land or abort one first`);
  const rival = rolling.find(({ candidatePlan }) => overlap(changed, candidatePlan.changed));
  if (!rival) return;
  const name = (await Review.find(candidates, rival.id))?.isShownTo(actor)
    ? rival.id
    : 'another proposal';
  throw conflict(
    `${name} is rolling out to some of the platforms that ${id} changes; land or abort that first`,
  );
}
