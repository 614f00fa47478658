import { hash } from 'node:crypto';
import { StemmaError } from '../../core/errors.js';
import { changeset, type ProposalRecord, proposal } from '../../core/kinds/proposal.js';
import { type Actor, isAmong, writesTo } from '../../core/model/actor.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import type { Write } from '../../core/model/writes.js';
import {
  countsFor,
  type Guard,
  guardsOver,
  needsOf,
  writesToAny,
} from '../../core/proposals/approvals.js';
import { facetsOf } from '../../core/proposals/reach.js';
import { exposedBy } from '../../core/proposals/stages.js';
import { Refusal } from '../../core/refusal.js';
import { quote } from '../../support/text.js';
import type { Need } from '../../wire/commits.js';
import type { Timeline } from '../past.js';
import type { Candidates, Outline } from './candidates.js';

const MOST_FACETS_REMEMBERED = 100;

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

/** When a stage ends by itself. After a restore or a rewind, it does not. */
export function holdEndOf(
  { state, stage, stages, since = '', store }: ProposalRecord,
  storeId: string,
): number | undefined {
  const seconds = stages[stage - 1]?.holdSeconds;
  if (state !== 'rolling' || store !== storeId || seconds === undefined) return undefined;
  return Math.ceil(Date.parse(since) + seconds * 1000);
}

/** One proposal at one revision: what it lacks, and who may do what with it. */
export class Review {
  readonly guards: readonly Guard[];

  constructor(
    readonly id: string,
    readonly record: ProposalRecord,
    readonly outline: Outline | undefined,
    readonly snapshot: Snapshot,
  ) {
    this.guards = outline ? guardsOver(outline.answerable, snapshot) : [];
  }

  static async find(candidates: Candidates, id: string): Promise<Review | undefined> {
    const record = proposal.find(candidates.snapshot, id);
    return record && new Review(id, record, await candidates.outline(id), candidates.snapshot);
  }

  /** One that the actor may not see is answered just as one that does not exist. */
  static async require(candidates: Candidates, id: string, actor: Actor): Promise<Review> {
    const review = await Review.find(candidates, id);
    if (review?.isShownTo(actor)) return review;
    throw new StemmaError('not_found', `there is no proposal ${quote(id)}`);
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
    const { outline, snapshot, record } = this;
    const exposed = exposedBy(
      record.stages.slice(0, stage),
      snapshot.environments,
      outline?.answerable ?? new Map(),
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
    return this.record.owners.every((facet) => writesTo(actor, facet));
  }

  maySteer(actor: Actor): boolean {
    return this.mayAmend(actor) || this.isApprover(actor);
  }

  isShownTo(actor: Actor): boolean {
    const { owners, witnesses = [], reached = [] } = this.record;
    return (
      writesToAny(actor, owners) ||
      writesToAny(actor, this.outline ? facetsOf(this.outline.changed) : reached) ||
      this.isApprover(actor) ||
      actor.labels.some((label) => witnesses.includes(label))
    );
  }

  updating(fields: Partial<ProposalRecord>): Write {
    return proposal.write(this.id, { ...this.record, ...fields });
  }

  /** The write that leaves it with no candidate, and so notes who could see it. */
  shelving(fields: Partial<ProposalRecord>, by?: Actor): Write {
    const { record, outline, guards } = this;
    const approvers = [...record.approvals, ...(by && this.isApprover(by) ? [by] : [])];
    const witnesses = new Set([
      ...(record.witnesses ?? []),
      ...guards.flatMap(({ terms }) => terms.approvers ?? []),
      ...approvers.flatMap(({ labels }) => labels.slice(0, 1)),
    ]);
    const reached = [...(record.reached ?? [])];
    for (const facet of outline ? facetsOf(outline.changed) : [])
      if (reached.push(facet) >= MOST_FACETS_REMEMBERED) break;
    return this.updating({ ...fields, witnesses: [...witnesses], reached });
  }

  ending(state: 'landed' | 'aborted', reason: string | undefined, by?: Actor): Write[] {
    return [
      this.shelving({ state, reason, endedAt: this.snapshot.revision + 1 }, by),
      changeset.write(this.id, undefined),
    ];
  }

  /** Words a failed check so that it names nothing but what the proposal writes. */
  describe(error: unknown): string {
    if (!(error instanceof StemmaError) || error.code === 'unavailable') throw error;
    const { owners } = this.record;
    const viewer = {
      isAdmin: false,
      seesAll: false,
      canRead: (facet: string) => owners.includes(facet),
      holds: () => false,
    };
    return (error instanceof Refusal ? error.shownTo(viewer) : error).message.replace(
      'a document that you cannot read',
      'another document',
    );
  }
}
