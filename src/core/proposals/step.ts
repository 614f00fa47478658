// The rules of a proposal's life. They read no clock and no database: all that comes in as facts.

import { canonical } from '../../json/canonical.js';
import { fromPlain } from '../../json/plain.js';
import type { JsonObject } from '../../json/value.js';
import { runAtOnce } from '../../support/task.js';
import { count, quote } from '../../support/text.js';
import type { Warning } from '../../wire/commits.js';
import type { Stage } from '../../wire/proposals.js';
import { invalidRequest, StemmaError } from '../errors.js';
import {
  type Changeset,
  changeset,
  changesetValue,
  comment,
  type EndedStage,
  LONGEST_COMMENT,
  type PickedReader,
  type ProposalRecord,
  proposal,
} from '../kinds/proposal.js';
import { type Actor, isAmong } from '../model/actor.js';
import { requireEnvironment } from '../model/environment.js';
import type { Snapshot } from '../model/snapshot.js';
import type { Write } from '../model/writes.js';
import { NO_WRITES, type Prepared, writing } from '../planning/prepare.js';
import { approvalRequired, passUnless, policiesOver } from './approvals.js';
import { demandsOf, leastStages } from './canary.js';
import {
  describeObstacles,
  type Findings,
  NO_FINDINGS,
  OWN_QUESTION,
  obstaclesOf,
  presentStage,
  questionsAt,
} from './proof.js';
import { overlap, platformsInEnvOf } from './reach.js';
import { conflict, noProposal, Review } from './review.js';
import { type Scope, storedScope } from './scope.js';
import { describeStage } from './stage-text.js';

const MOST_LIVE = 100;
const MOST_ROLLING = 10;
const MOST_COMMENTS = 1000;
const MOST_REMEMBERED = 100;

/** What a proposal has beside its changes. */
export interface ProposalTerms {
  readonly message?: string;
  /** By default, the least that the policies require. */
  readonly stages?: readonly Stage[];
  /** For the first stage. With none, it lands then. */
  readonly notBefore?: string;
  readonly abortAfter?: number;
  /** Amend it even if it is rolling, which takes its readers back to the store. */
  readonly restart?: boolean;
}

/** Changes that have passed the checks of a commit. */
export interface Draft {
  /** As a changeset stores them. */
  readonly changes: JsonObject;
  readonly hash: string;
  /** Whether the live proposal of this id has just these changes. */
  readonly isUnchanged: boolean;
  readonly owners: readonly string[];
  readonly scope: Scope;
  /** Used only if the proposal is new. */
  readonly seed: string;
}

/** What someone had in front of them when they asked for a step. */
export interface Seen {
  readonly stage: number;
  readonly digest?: string;
}

export type ProposalEvent =
  | { readonly type: 'send'; readonly terms: ProposalTerms; readonly draft: Draft }
  | { readonly type: 'reopen'; readonly terms: ProposalTerms; readonly draft: Draft }
  | { readonly type: 'comment'; readonly text: string }
  | { readonly type: 'approve'; readonly digest: string }
  | ({ readonly type: 'advance'; readonly override?: string } & Seen)
  /** The present stage has found these readers, in place of some that have gone. */
  | { readonly type: 'pick'; readonly picks: readonly PickedReader[] }
  | { readonly type: 'abort'; readonly reason?: string }
  /** Another commit has made it unfit. The cause ends the sentence "revision 12 …". */
  | { readonly type: 'overtaken'; readonly cause: string }
  /** Another commit has changed other keys of its documents. These are its changes on top of that. */
  | { readonly type: 'merged'; readonly changes: Changeset }
  /** Another commit has changed what it would do under a policy. */
  | { readonly type: 'shifted' };

export interface Facts {
  readonly actor: Actor;
  readonly time: string;
  readonly storeId: string;
  /** Every proposal that is rolling now. */
  readonly rolling: readonly Review[];
  hash(text: string): string;
  /** Why its changes fail the checks now, if they do. */
  readonly failure?: string;
  /** Why it is to be aborted, though that is not stored yet. It is empty if someone has asked for that. */
  readonly brake?: string;
  readonly findings?: Findings;
  /** The readers that the next stage picks. */
  readonly picks?: readonly PickedReader[];
  readonly commentCount?: number;
}

/** An id that no live proposal has. */
interface Vacant {
  readonly id: string;
  readonly snapshot: Snapshot;
}

/** Gives the writes that an event leads to, or throws why it is refused. */
export function step(review: Review | Vacant, event: ProposalEvent, facts: Facts): Prepared {
  if (event.type === 'send') return send(review, event.terms, event.draft, facts);
  if (!(review instanceof Review)) throw noProposal(review.id);
  switch (event.type) {
    case 'reopen':
      requireReopenable(review);
      return send(review, event.terms, event.draft, facts, 'Reopen');
    case 'comment':
      return addComment(review, event.text, facts);
    case 'merged':
      return writing([changeset.write(review.id, changesetValue(event.changes))]);
    case 'approve':
      return approve(review, event.digest, facts);
    case 'advance':
      return advance(review, event, event.override, facts);
    case 'pick':
      return pick(review, event.picks);
    case 'abort':
      return abort(review, event.reason, facts.actor);
    case 'overtaken':
      return overtake(review, event.cause, facts.actor);
    case 'shifted': {
      const digest = nextDigest(review.record.digest, nextRevision(review), facts);
      return writing([update(review, { approvals: [], digest })]);
    }
  }
}

/** The sender, after those who sent it before. */
export function authorsWith(actor: Actor, old: ProposalRecord | undefined): Actor[] {
  return [...(old?.authors ?? []).filter((author) => !isAmong(author, [actor])), actor];
}

export function refusedBy({ abortAfter = 0 }: ProposalRecord): string {
  return `${count(abortAfter, 'reader')} refused it`;
}

export function requireReopenable({ id, record, isPending }: Review): void {
  if (record.state === 'landed' || record.state === 'rolling' || isPending)
    throw conflict(
      `${id} ${record.state === 'landed' ? 'has' : 'is'} ${record.state}; only one that is aborted or stale can be reopened`,
    );
}

function send(
  live: Review | Vacant,
  asked: ProposalTerms,
  draft: Draft,
  facts: Facts,
  verb?: string,
): Prepared {
  const { id, snapshot } = live;
  const terms = { ...asked, stages: stagesFor(asked, draft.scope, snapshot) };
  const { message = '', stages, abortAfter } = terms;
  const old = live instanceof Review ? live.record : undefined;
  if (live instanceof Review && !live.mayAmend(facts.actor))
    throw forbidden(`amending ${id} needs the right to write all that it writes now`);
  if (!changeset.find(snapshot, id) && changeset.list(snapshot).size >= MOST_LIVE)
    throw conflict(`${MOST_LIVE} proposals are open or rolling; land or abort some first`);

  const isSame =
    old && old.reason === undefined && draft.isUnchanged && planText(old) === planText(terms);
  if (isSame && old.message === message) return NO_WRITES;
  if (isSame)
    return writing([update(live as Review, { message })], { message: `Reword ${id}: ${message}` });
  if (old?.state === 'rolling' && !terms.restart)
    throw conflict(`${id} is rolling; to stop its rollout and amend it, send it with "restart"`);

  const seed = old?.seed ?? draft.seed;
  const content = draft.hash + planText(terms);
  const record = proposal.write(id, {
    state: 'open',
    message,
    stage: 0,
    stages,
    abortAfter,
    seed,
    digest: nextDigest(old?.digest ?? seed, content, facts),
    authors: authorsWith(facts.actor, old),
    approvals: [],
    owners: draft.owners,
    reached: storedScope(draft.scope),
    store: stages[0]?.notBefore && facts.storeId,
  } satisfies ProposalRecord);
  for (const [index, { environments = [] }] of stages.entries())
    for (const name of environments)
      requireEnvironment(snapshot.environments, name, `stage ${index + 1}: `);
  return writing([record, changeset.write(id, draft.changes)], {
    message: `${verb ?? (old ? 'Amend' : 'Propose')} ${id}${message && `: ${message}`}`,
  });
}

function stagesFor(
  { stages = [], notBefore }: ProposalTerms,
  { answerable }: Scope,
  snapshot: Snapshot,
): readonly Stage[] {
  const { environments } = snapshot;
  const all =
    stages.length > 0
      ? stages
      : leastStages(
          demandsOf(policiesOver(answerable, snapshot), answerable, environments),
          environments,
        );
  if (notBefore === undefined) return all;
  const [first = { holdSeconds: 0 }, ...rest] = all;
  return [{ ...first, notBefore }, ...rest];
}

function addComment(review: Review, text: string, { actor, commentCount = 0 }: Facts): Prepared {
  const { id, record } = review;
  if (!review.isReadableBy(actor))
    throw forbidden(`commenting on ${id} needs the right to read all that it writes`);
  if (text.trim() === '' || text.length > LONGEST_COMMENT)
    throw invalidRequest(`a comment has 1 to ${count(LONGEST_COMMENT, 'character')}`);
  if (commentCount >= MOST_COMMENTS)
    throw conflict(`${id} has ${count(MOST_COMMENTS, 'comment')}, which is the limit`);
  // The log's own message leaves the text out, since that cannot be forgotten.
  const write = comment.write(id, { seed: record.seed, owners: record.owners, text });
  return writing([write], { message: `Comment on ${id}` });
}

function approve(review: Review, digest: string, { actor, failure }: Facts): Prepared {
  const { id, record } = review;
  const scope = requireFit(review, failure);
  if (isAmong(actor, record.authors))
    throw forbidden(`${quote(actor.name)} has sent ${id}, so someone else must approve it`);
  if (!review.mayApprove(actor))
    throw forbidden(`no policy over ${id} counts an approval by ${quote(actor.name)}`);
  requireDigest(review, digest);
  if (isAmong(actor, record.approvals)) return NO_WRITES;
  const reached = record.state === 'open' ? storedScope(scope) : undefined;
  const approved = update(review, { approvals: [...record.approvals, actor], reached });
  return writing([approved], { message: `Approve ${id}` });
}

/** Starts the next stage or, after the last, lands the changes. */
function advance(
  review: Review,
  { stage, digest }: Seen,
  why: string | undefined,
  facts: Facts,
): Prepared {
  const { id, record, snapshot } = review;
  const { actor, time } = facts;
  requireSteering(review, actor);
  if (review.isLive && stage !== record.stage)
    throw conflict(`${id} is at stage ${record.stage}, not ${stage}`);
  const scope = requireFit(review, facts.failure);
  if (digest !== undefined) requireDigest(review, digest);
  const next = record.stages[stage];
  if (next && record.state === 'open') requireRoom(id, scope, facts);
  const { findings = NO_FINDINGS, brake, picks = [] } = facts;
  const override = passUnless(refusalOf(review, findings, time), actor, why);
  if (brake !== undefined) throw conflict(`${id} is being aborted${brake && `, as ${brake}`}`);
  const endedStages = endedStagesOf(review, findings, override !== undefined);

  if (!next) {
    const { writes, origin } = changeset.find(snapshot, id) as Changeset;
    const header = { override, message: record.message || `Land ${id}`, origin };
    const all = [...writes, ...end(review, { state: 'landed', endedStages }, actor)];
    return { ...writing(all, header), isApproved: true };
  }
  const started = update(review, {
    state: 'rolling',
    stage: stage + 1,
    startedAt: record.startedAt ?? snapshot.revision + 1,
    since: time,
    store: facts.storeId,
    reached: undefined,
    picks: picks.length > 0 ? [...(record.picks ?? []), ...picks] : record.picks,
    replaced: undefined,
    endedStages,
  });
  return writing([started], {
    override,
    time,
    message: `Roll out ${id} to ${describeStage(next, record.stages.slice(0, stage))}`,
  });
}

function refusalOf(review: Review, findings: Findings, time: string): StemmaError | undefined {
  const obstacles = obstaclesOf(review, findings, time);
  const code = obstacles[0]?.code;
  if (code === 'approval_required') return approvalRequired(review.nextNeeds);
  const named = obstacles.filter((each) => code !== 'canary_required' || each.code === code);
  return (
    code && new StemmaError(code, `${review.id} waits ${describeObstacles(named)}`, { obstacles })
  );
}

/** The step that ends a stage records its evidence, which also tells a later step that the policies were met. */
function endedStagesOf(
  review: Review,
  findings: Findings,
  isOverridden: boolean,
): readonly EndedStage[] | undefined {
  const { stage, endedStages } = review.record;
  const present = presentStage(review);
  if (!present || !(present.proof || review.staging.holdAt(stage - 1))) return endedStages;
  const {
    applied = 0,
    refused = 0,
    silent = 0,
    lost = 0,
  } = findings.witnesses.get(OWN_QUESTION) ?? {};
  const ended = {
    stage,
    heldSeconds: findings.heldSeconds,
    proved: isOverridden
      ? []
      : questionsAt(review, stage - 1).flatMap(({ demand }) => demand?.key ?? []),
    isOverridden: isOverridden || undefined,
    witnesses: { applied, refused, silent, lost },
  };
  return [...(endedStages ?? []), ended];
}

function pick(review: Review, picks: readonly PickedReader[]): Prepared {
  const { id, record } = review;
  const { stage, picks: all = [] } = record;
  const { count: most = 0 } = presentStage(review) ?? {};
  const names = new Set(picks.map(({ reader }) => reader));
  const old = all.filter((each) => each.stage === stage);
  const gone = old.filter(({ reader }) => !names.has(reader)).length;
  const replaced = (record.replaced ?? 0) + gone;
  const groups = 1 + review.staging.canariesAt(stage - 1).length;
  if (names.size > most * groups || names.size < old.length || replaced > most)
    throw conflict(`${id} cannot pick or replace more than ${count(most, 'reader')} at this stage`);
  if (gone === 0 && names.size === old.length) return NO_WRITES;
  const fields = { picks: [...all.filter((each) => each.stage !== stage), ...picks], replaced };
  // The log is open to more people than the list of readers is, so this names none.
  return writing([update(review, fields)], { message: `Pick readers for ${id}` });
}

/** A second abort is no error, as an alert may fire more than once. */
function abort(review: Review, reason: string | undefined, actor: Actor): Prepared {
  const { id, record } = review;
  if (record.state === 'aborted') return NO_WRITES;
  if (record.state === 'landed')
    throw conflict(`${id} has landed; revert revision ${record.endedAt} instead`);
  requireSteering(review, actor);
  const writes = end(
    review,
    { state: 'aborted', reason: reason || `aborted by ${actor.name}` },
    actor,
  );
  return writing(writes, { message: `Abort ${id}${reason ? `: ${reason}` : ''}` });
}

/** An open proposal goes stale. A rolling one is aborted, and the commit's author is warned. */
function overtake(review: Review, cause: string, actor: Actor): Prepared {
  const { id, record } = review;
  const reason = `${nextRevision(review)} ${cause}`;
  if (record.state === 'open') return writing([dropScope(review, { reason })]);
  const code = 'aborts_proposal';
  const warning: Warning = review.isShownTo(actor)
    ? { code, message: `this aborts the rollout of ${id}; send that again to start over`, id }
    : { code, message: 'this aborts a rollout that you cannot see' };
  return { ...writing(end(review, { state: 'aborted', reason })), warnings: [warning] };
}

function requireDigest({ id, record }: Review, digest: string): void {
  if (digest !== record.digest)
    throw conflict(`${id} has changed since it had that digest; look at it again`);
}

function requireSteering(review: Review, actor: Actor): void {
  if (review.isLive && !review.maySteer(actor))
    throw forbidden(`only who may amend or approve ${review.id} can advance or abort it`);
}

function requireFit({ id, isLive, record, scope }: Review, failure: string | undefined): Scope {
  if (!isLive) throw conflict(`${id} has ${record.state === 'landed' ? 'landed' : 'been aborted'}`);
  const reason = record.reason ?? failure;
  if (reason === undefined && scope) return scope;
  throw conflict(
    `${id} is stale, and must be sent again: ${reason ?? 'its changes cannot be made'}`,
  );
}

function requireRoom(id: string, { changed }: Scope, { rolling, actor }: Facts): void {
  if (rolling.length >= MOST_ROLLING)
    throw conflict(`${MOST_ROLLING} proposals are rolling; land or abort one first`);
  const rival = rolling.find(({ scope }) => scope && overlap(changed, scope.changed));
  if (!rival) return;
  const name = rival.isShownTo(actor) ? rival.id : 'another proposal';
  throw conflict(
    `${name} is rolling out to some of the platforms that ${id} changes; land or abort that first`,
  );
}

function update({ id, record }: Review, fields: Partial<ProposalRecord>): Write {
  return proposal.write(id, { ...record, ...fields });
}

/** Who may see a proposal follows from its scope. So when that goes, the record notes who could. */
function dropScope(review: Review, fields: Partial<ProposalRecord>, by?: Actor): Write {
  const { record, scope, policies } = review;
  const approvers = [...record.approvals, ...(by && review.isApprover(by) ? [by] : [])];
  const witnesses = new Set([
    ...(record.witnesses ?? []),
    ...policies.flatMap(({ terms }) => terms.approvers ?? []),
    ...approvers.flatMap(({ labels }) => labels.slice(0, 1)),
  ]);
  const reached: string[] = [];
  for (const platformInEnv of scope ? platformsInEnvOf(scope.changed) : (record.reached ?? []))
    if (reached.push(platformInEnv) >= MOST_REMEMBERED) break;
  return update(review, { ...fields, witnesses: [...witnesses], reached });
}

function end(review: Review, fields: Partial<ProposalRecord>, by?: Actor): Write[] {
  const endedAt = review.snapshot.revision + 1;
  return [dropScope(review, { ...fields, endedAt }, by), changeset.write(review.id, undefined)];
}

/** Each digest follows from the last, so that an approval never fits a later state that looks the same. */
function nextDigest(last: string, news: string, { hash }: Facts): string {
  return hash(`${last} ${news}`).slice(0, 32);
}

function nextRevision({ snapshot }: Review): string {
  return `revision ${snapshot.revision + 1}`;
}

function planText({ stages = [], abortAfter }: ProposalTerms): string {
  return runAtOnce(canonical(fromPlain([stages, abortAfter ?? null])));
}

function forbidden(message: string): StemmaError {
  return new StemmaError('forbidden', message);
}
