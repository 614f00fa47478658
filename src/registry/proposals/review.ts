import { hash } from 'node:crypto';
import { StemmaError } from '../../core/errors.js';
import { changeset, type ProposalRecord, proposal } from '../../core/kinds/proposal.js';
import { type Actor, isAmong, writesTo } from '../../core/model/actor.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import type { Write } from '../../core/model/writes.js';
import { plan } from '../../core/planning/plan.js';
import {
  countsFor,
  type Guard,
  guardsOver,
  needsOf,
  writesToAny,
} from '../../core/proposals/approvals.js';
import { widestReach } from '../../core/proposals/heirs.js';
import { platformsInEnvOf } from '../../core/proposals/reach.js';
import { readScope, type Scope, scopeOf } from '../../core/proposals/scope.js';
import { exposedBy } from '../../core/proposals/stages.js';
import { Refusal } from '../../core/refusal.js';
import { Queue } from '../../support/queue.js';
import { runInSlices } from '../../support/task.js';
import { quote } from '../../support/text.js';
import type { Need } from '../../wire/commits.js';
import { isVerdict } from '../commits/check-writes.js';
import type { Timeline } from '../history/read-past.js';
import { runWithinMemory, ShortOfMemory } from '../memory-guard.js';
import type { Candidates } from './candidates.js';

const MOST_REMEMBERED = 100;

/** The present, with its candidates. */
export interface Present extends Timeline {
  readonly candidates: Candidates;
  readonly storeId: string;
}

export function conflict(message: string): StemmaError {
  return new StemmaError('rollout_conflict', message);
}

/** Each follows from the last, so that an approval never fits a later state that looks the same. */
export function nextDigest(last: string, news: string): string {
  return hash('sha256', `${last} ${news}`).slice(0, 32);
}

/** Words a failed check so that it names nothing but what the proposal writes. Throws any other error. */
export function describeFailure(error: unknown, { owners }: ProposalRecord): string {
  if (!isVerdict(error)) throw error;
  const viewer = {
    isAdmin: false,
    seesAll: false,
    canRead: (platformInEnv: string) => owners.includes(platformInEnv),
    holds: () => false,
  };
  return (error instanceof Refusal ? error.shownTo(viewer) : error).message.replace(
    'a document that you cannot read',
    'another document',
  );
}

/** One that the actor may not see is answered just as one that does not exist. */
export function noProposal(id: string): StemmaError {
  return new StemmaError('not_found', `there is no proposal ${quote(id)}`);
}

/** Of open proposals, as of when each was last planned: at that revision, if this process did it. */
const scopes = new WeakMap<ProposalRecord, { scope: Scope; revision?: number }>();
/** One at a time, since an abort asks for these and is not rate-limited. */
const replanning = new Queue();
const NOBODY: Scope = { changed: new Map(), answerable: new Map() };

/** One proposal at one revision: what it lacks, and who may do what with it. */
export class Review {
  readonly guards: readonly Guard[];

  /** @param scope Absent if it has ended or is stale. */
  constructor(
    readonly id: string,
    readonly record: ProposalRecord,
    readonly scope: Scope | undefined,
    readonly snapshot: Snapshot,
  ) {
    this.guards = scope ? guardsOver(scope.answerable, snapshot) : [];
  }

  /** It plans nothing, so an open proposal has the scope that it had when it was last looked at. */
  static async find(candidates: Candidates, id: string): Promise<Review | undefined> {
    const { snapshot } = candidates;
    const record = proposal.find(snapshot, id);
    if (!record) return undefined;
    const review = new Review(id, record, candidates.find(id)?.candidatePlan, snapshot);
    if (!review.isPending) return review;
    if (record.reached && !scopes.has(record))
      scopes.set(record, { scope: readScope(record.reached) });
    const known = scopes.get(record);
    return known ? new Review(id, record, known.scope, snapshot) : review.atWidest();
  }

  static async require(candidates: Candidates, id: string, actor: Actor): Promise<Review> {
    const review = await Review.find(candidates, id);
    if (review?.isShownTo(actor)) return review;
    throw noProposal(id);
  }

  /** For an open proposal whose scope has been worked out. Lists go by that from now on. */
  seenAs(scope: Scope): Review {
    scopes.set(this.record, { scope, revision: this.snapshot.revision });
    return new Review(this.id, this.record, scope, this.snapshot);
  }

  /** With the scope that it has now, which for an open one may take planning it. */
  async upToDate(): Promise<Review> {
    if (!this.isPending) return this;
    const { id, record, snapshot } = this;
    return replanning.run(async () => {
      const known = scopes.get(record);
      if (known?.revision === snapshot.revision) return this.seenAs(known.scope);
      try {
        const planned = await runWithinMemory(
          plan(snapshot, changeset.find(snapshot, id)?.writes ?? []),
        );
        return this.seenAs(await runWithinMemory(scopeOf(planned, record.authors)));
      } catch (error) {
        if (!isVerdict(error)) throw error;
        return new Review(id, record, NOBODY, snapshot);
      }
    });
  }

  /** With a scope that is no guess, since `shelving` keeps that for good. Lack of memory cannot stop it. */
  async fitToShelve(): Promise<Review> {
    if (scopes.has(this.record)) return this;
    return this.upToDate().catch((error: unknown) => {
      if (!(error instanceof ShortOfMemory)) throw error;
      return new Review(this.id, this.record, NOBODY, this.snapshot);
    });
  }

  /** As if it changed all that inherits from what it writes. */
  async atWidest(): Promise<Review> {
    const reach = await runInSlices(widestReach(this.snapshot, this.record.owners));
    return new Review(this.id, this.record, { changed: reach, answerable: reach }, this.snapshot);
  }

  /** Open and not stale. */
  get isPending(): boolean {
    return this.record.state === 'open' && this.record.reason === undefined;
  }

  get isLive(): boolean {
    return this.record.state === 'open' || this.record.state === 'rolling';
  }

  get needs(): Need[] {
    return needsOf(this.guards, this.record.approvals);
  }

  get nextNeeds(): Need[] {
    const { stage, stages } = this.record;
    return stage < stages.length ? this.needsAtStage(stage + 1) : this.needs;
  }

  needsAtStage(stage: number): Need[] {
    const { scope, snapshot, record } = this;
    const exposed = exposedBy(
      record.stages.slice(0, stage),
      snapshot.environments,
      scope?.answerable ?? new Map(),
    );
    const ids = guardsOver(exposed, snapshot).map(({ id }) => id);
    return this.needs.filter((need) => ids.includes(need.policy));
  }

  isApprover(actor: Actor): boolean {
    return this.guards.some((guard) => countsFor(guard, actor));
  }

  awaits(actor: Actor): boolean {
    const { authors, approvals } = this.record;
    if (isAmong(actor, authors) || isAmong(actor, approvals)) return false;
    return this.guards.some(
      (guard) => countsFor(guard, actor) && needsOf([guard], approvals).length > 0,
    );
  }

  mayAmend(actor: Actor): boolean {
    return this.record.owners.every((platformInEnv) => writesTo(actor, platformInEnv));
  }

  maySteer(actor: Actor): boolean {
    return this.mayAmend(actor) || this.isApprover(actor);
  }

  isShownTo(actor: Actor): boolean {
    const { owners, witnesses = [], reached = [] } = this.record;
    return (
      writesToAny(actor, owners) ||
      writesToAny(actor, this.scope ? platformsInEnvOf(this.scope.changed) : reached) ||
      this.isApprover(actor) ||
      actor.labels.some((label) => witnesses.includes(label))
    );
  }

  updating(fields: Partial<ProposalRecord>): Write {
    return proposal.write(this.id, { ...this.record, ...fields });
  }

  /** The write that leaves it with no candidate, and so notes who could see it. */
  shelving(fields: Partial<ProposalRecord>, by?: Actor): Write {
    const { record, scope, guards } = this;
    const approvers = [...record.approvals, ...(by && this.isApprover(by) ? [by] : [])];
    const witnesses = new Set([
      ...(record.witnesses ?? []),
      ...guards.flatMap(({ terms }) => terms.approvers ?? []),
      ...approvers.flatMap(({ labels }) => labels.slice(0, 1)),
    ]);
    const reached: string[] = [];
    for (const platformInEnv of scope ? platformsInEnvOf(scope.changed) : (record.reached ?? []))
      if (reached.push(platformInEnv) >= MOST_REMEMBERED) break;
    return this.updating({ ...fields, witnesses: [...witnesses], reached });
  }

  ending(state: 'landed' | 'aborted', reason: string | undefined, by?: Actor): Write[] {
    return [
      this.shelving({ state, reason, endedAt: this.snapshot.revision + 1 }, by),
      changeset.write(this.id, undefined),
    ];
  }
}
