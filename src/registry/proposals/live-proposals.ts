import { hash } from 'node:crypto';
import {
  type Changeset,
  changeset,
  type ProposalRecord,
  proposal,
} from '../../core/kinds/proposal.js';
import type { Actor } from '../../core/model/actor.js';
import type { PlatformInEnv } from '../../core/model/ids.js';
import { isName } from '../../core/model/names.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import type { Write } from '../../core/model/writes.js';
import { type Plan, plan } from '../../core/planning/plan.js';
import { widestReach } from '../../core/proposals/heirs.js';
import { noProposal, Review } from '../../core/proposals/review.js';
import { readScope, type Scope, scopeOf } from '../../core/proposals/scope.js';
import type { Facts } from '../../core/proposals/step.js';
import { Refusal } from '../../core/refusal.js';
import type { JsonObject } from '../../json/value.js';
import { Queue } from '../../support/queue.js';
import { runInSlices } from '../../support/task.js';
import { isVerdict } from '../commits/check-writes.js';
import type { Engine } from '../commits/engine.js';
import { loadValues } from '../history/encoding.js';
import { runWithinMemory, ShortOfMemory } from '../memory-guard.js';
import { type CandidatePlan, candidatePlanOf, requireRightsOf } from './candidate-plan.js';
import { Candidates } from './candidates.js';

const NOBODY: Scope = { changed: new Map(), answerable: new Map() };

/** A proposal as it is now. An open one comes with the plan of its changes, or with why they fail. */
export interface PlannedReview<Planned extends Plan = Plan> {
  readonly review: Review;
  readonly planned?: Planned;
  readonly candidatePlan?: CandidatePlan;
  readonly failure?: string;
}

/** What this process has worked out about the open and rolling proposals: their scopes and candidates. */
export class LiveProposals {
  readonly #candidates = new WeakMap<Snapshot, Candidates>();
  /** By the snapshot that a commit leads to, the candidates that its checks have planned already. */
  readonly ready = new WeakMap<Snapshot, ReadonlyMap<string, CandidatePlan>>();
  /** The last known scope of each open proposal, with its revision if this process planned it. */
  readonly #scopes = new WeakMap<ProposalRecord, { scope: Scope; revision?: number }>();
  /** Plans one at a time, since an abort asks for this and is not rate-limited. */
  readonly #planning = new Queue();

  constructor(readonly engine: Engine) {}

  /** Those of the current snapshot. */
  get candidates(): Candidates {
    return this.candidatesOf(this.engine.snapshot);
  }

  candidatesOf(snapshot: Snapshot): Candidates {
    return this.#candidates.get(snapshot) ?? Candidates.NONE;
  }

  /** Works out the candidates of a snapshot that is about to be the current one. */
  async follow(planned: Plan): Promise<void> {
    const { before, after } = planned;
    const candidates = await this.candidatesOf(before).after(planned, this.ready.get(after));
    this.#candidates.set(after, candidates);
  }

  factsAt(snapshot: Snapshot, actor: Actor): Facts {
    return {
      actor,
      time: new Date().toISOString(),
      storeId: this.engine.storeId,
      rolling: this.candidatesOf(snapshot).rolling.map(
        ({ id, record, candidatePlan }) => new Review(id, record, candidatePlan, snapshot),
      ),
      hash: (text) => hash('sha256', text),
    };
  }

  /** This plans nothing, so an open proposal has the scope that it had when it was last planned. */
  async find(snapshot: Snapshot, id: string): Promise<Review | undefined> {
    const record = proposal.find(snapshot, id) ?? (await this.ended(snapshot, [id])).get(id);
    return record && this.reviewOf(snapshot, id, record);
  }

  /** By id, from the log: a proposal that has ended is in no snapshot. */
  async ended(snapshot: Snapshot, ids: readonly string[]): Promise<Map<string, ProposalRecord>> {
    const found = await loadValues(
      this.engine.store,
      snapshot.revision,
      proposal.name,
      ids.filter(isName),
    );
    return new Map(found.map(({ key, value }) => [key, proposal.termsOf(value as JsonObject)]));
  }

  async reviewOf(snapshot: Snapshot, id: string, record: ProposalRecord): Promise<Review> {
    const rollout = this.candidatesOf(snapshot).find(id);
    const review = new Review(id, record, rollout?.candidatePlan, snapshot);
    if (!review.isPending) return review;
    if (record.reached && !this.#scopes.has(record))
      this.#scopes.set(record, { scope: readScope(record.reached) });
    const known = this.#scopes.get(record);
    return known ? review.withScope(known.scope) : atWidest(review);
  }

  /** Throws, without planning anything, if the actor surely has no part in the proposal. */
  async requireMayConcern(snapshot: Snapshot, id: string, actor: Actor): Promise<Review> {
    const known = await this.find(snapshot, id);
    if (known?.isShownTo(actor)) return known;
    if (known?.isPending && (await atWidest(known)).isShownTo(actor)) return known;
    throw noProposal(id);
  }

  /** Plans the proposal if it is open. Throws unless the actor may then see it. */
  async planned<Planned extends Plan>(
    snapshot: Snapshot,
    id: string,
    actor: Actor,
    plan: (writes: readonly Write[]) => Promise<Planned>,
  ): Promise<PlannedReview<Planned>> {
    const known = await this.requireMayConcern(snapshot, id, actor);
    if (!known.isPending) return { review: known };

    const proposed = changeset.find(snapshot, id) as Changeset;
    let result: PlannedReview<Planned>;
    try {
      const planned = await plan(proposed.writes);
      await requireRightsOf(known.record.authors, planned);
      const candidatePlan = await candidatePlanOf(planned, proposed, known.record.authors);
      result = { review: this.#remember(known, candidatePlan), planned, candidatePlan };
    } catch (error) {
      result = { review: known, failure: describeFailure(error, known.record) };
    }
    if (!result.review.isShownTo(actor)) throw noProposal(id);
    return result;
  }

  /** With the scope that it has now, which for an open proposal may take planning it. */
  async withCurrentScope(review: Review): Promise<Review> {
    if (!review.isPending) return review;
    const { id, record, snapshot } = review;
    return this.#planning.run(async () => {
      const known = this.#scopes.get(record);
      if (known?.revision === snapshot.revision) return review.withScope(known.scope);
      try {
        const writes = changeset.find(snapshot, id)?.writes ?? [];
        const planned = await runWithinMemory(plan(snapshot, writes));
        return this.#remember(review, await runWithinMemory(scopeOf(planned, record.authors)));
      } catch (error) {
        if (!isVerdict(error)) throw error;
        return review.withScope(NOBODY);
      }
    });
  }

  /** Works out exactly which platforms it changes, for a step that stores who may see it. If memory is short, it notes none. */
  async withKnownScope(review: Review): Promise<Review> {
    if (this.#scopes.has(review.record)) return review;
    return this.withCurrentScope(review).catch((error: unknown) => {
      if (!(error instanceof ShortOfMemory)) throw error;
      return review.withScope(NOBODY);
    });
  }

  /** Keeps the scope alone: a whole plan would keep its candidate in memory. */
  #remember(review: Review, { changed, answerable }: Scope): Review {
    const scope = { changed, answerable };
    this.#scopes.set(review.record, { scope, revision: review.snapshot.revision });
    return review.withScope(scope);
  }
}

/** As if the proposal changed all that inherits from what it writes. */
export async function atWidest(review: Review): Promise<Review> {
  const reach = await runInSlices(widestReach(review.snapshot, review.record.owners));
  return review.withScope({ changed: reach, answerable: reach });
}

/** Words a failed check so that it names nothing but what the proposal writes. Throws any other error. */
export function describeFailure(error: unknown, { owners }: ProposalRecord): string {
  if (!isVerdict(error)) throw error;
  const viewer = {
    isAdmin: false,
    seesAll: false,
    canRead: (platformInEnv: PlatformInEnv) => owners.includes(platformInEnv),
    holds: () => false,
  };
  return (error instanceof Refusal ? error.shownTo(viewer) : error).message.replace(
    'a document that you cannot read',
    'another document',
  );
}
