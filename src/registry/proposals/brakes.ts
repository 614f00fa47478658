import { LRUCache } from 'lru-cache';
import { StemmaError } from '../../core/errors.js';
import { type ProposalRecord, proposal } from '../../core/kinds/proposal.js';
import { MOST_REJECTIONS } from '../../core/limits.js';
import { type Actor, trustedActor } from '../../core/model/actor.js';
import { NO_WRITES } from '../../core/planning/prepare.js';
import type { Review } from '../../core/proposals/review.js';
import { type Facts, type ProposalEvent, refusedBy, step } from '../../core/proposals/step.js';
import type { Connection } from '../../store/database.js';
import type { StoredRejection } from '../../store/rejections.js';
import { Queue } from '../../support/queue.js';
import { LONGEST_REASON } from '../../wire/names.js';
import type { Engine } from '../commits/engine.js';
import type { Rollout } from './candidates.js';
import type { Advance } from './check-policies.js';
import type { LiveProposals, PlannedReview } from './live-proposals.js';

/** The author of the steps that nobody asks for. */
export const STEMMA = trustedActor('stemma');

/** What stops a rollout: an abort that someone has asked for, or enough readers that refuse it. */
export class Brakes {
  /** One at a time, so that a crowd of readers that refuse at once cannot swamp the database. */
  readonly #storing = new Queue();
  /** By round, the readers whose refusal this server has stored, or is storing. */
  readonly #refusals = new LRUCache<string, Map<string, Promise<void>>>({ max: 100 });
  /** By round, the aborts that the database failed to take. */
  readonly #owed = new Map<string, { id: string; commit(): Promise<unknown> }>();

  constructor(
    private readonly engine: Engine,
    private readonly live: LiveProposals,
  ) {
    engine.on('advance', this.#dropEnded).on('reset', this.#dropEnded);
  }

  /**
   * Runs an abort that is known to be allowed. If the database fails it, `apply` tries it again:
   * the alert that sent it may never fire again.
   */
  abort<Result>({ id, record }: Review, commit: () => Promise<Result>): Promise<Result> {
    return this.engine.line.holdBack(() =>
      commit().catch((error: unknown) => {
        if (record.state !== 'rolling' || !isOutage(error) || this.engine.isClosed) throw error;
        this.#owed.set(roundOf(record), { id, commit });
        const message = `${error.message}; this server will abort it as soon as it can, but others may go on until then, so call again, at another if you can`;
        throw new StemmaError(
          'unavailable',
          message,
          { outcome: 'unknown' },
          { cause: error.cause },
        );
      }),
    );
  }

  /** Whether this server has heard it already. */
  hasRefusal(rollout: Rollout, reader: string): boolean {
    return this.#refusalsOf(rollout).has(reader);
  }

  /** Resolves once the refusal is stored and, if it is one too many, the rollout has ended. */
  refuse(rollout: Rollout, rejection: Omit<StoredRejection, 'time'>): Promise<void> {
    const readers = this.#refusalsOf(rollout);
    const known = readers.get(rejection.reader);
    if (known) return known;
    // No more are kept. This one is taken once those are.
    if (readers.size >= MOST_REJECTIONS) return Promise.all(readers.values()).then(() => {});

    const stored = this.engine.line.holdBack(() =>
      this.#storing.run(() => this.#store(rollout, rejection)),
    );
    readers.set(rejection.reader, stored);
    stored.catch(() => readers.delete(rejection.reader));
    return stored;
  }

  /** Ends a rollout if an abort is owed, or enough readers have refused it on any server. */
  async apply({ id, record }: Rollout): Promise<void> {
    const owed = this.#owed.get(roundOf(record));
    if (owed) {
      await this.engine.line.holdBack(owed.commit).catch((error: unknown) => {
        if (!isOutage(error)) this.#owed.delete(roundOf(record));
        throw error;
      });
      this.#owed.delete(roundOf(record));
    } else if (await this.#isRefused(id, record)) {
      await this.engine.line.holdBack(() => this.#abortRefused(id, record));
    }
  }

  /** The one way that a proposal advances. It does not if it is to stop, though its abort is not stored yet. */
  async advance(
    { review, failure, candidatePlan }: PlannedReview,
    event: ProposalEvent & { type: 'advance' },
    actor: Actor,
  ): Promise<Advance> {
    const brake = await this.#brakeOn(review);
    const facts = { ...this.live.factsAt(review.snapshot, actor), failure, brake };
    const prepared = step(review, event, facts);
    return {
      ...prepared,
      starting:
        candidatePlan && !prepared.isApproved ? new Map([[review.id, candidatePlan]]) : undefined,
      // Another server may take a refusal at any moment until the step is stored.
      stillHolds: async (transaction) => !(await this.#brakeOn(review, transaction)),
    };
  }

  #refusalsOf({ record }: Rollout): Map<string, Promise<void>> {
    const key = `${this.engine.storeId} ${roundOf(record)}`;
    const readers = this.#refusals.get(key) ?? new Map<string, Promise<void>>();
    this.#refusals.set(key, readers);
    return readers;
  }

  async #brakeOn({ id, record }: Review, connection?: Connection): Promise<Facts['brake']> {
    if (record.state !== 'rolling') return undefined;
    if (this.#owed.has(roundOf(record))) return 'aborted';
    return (await this.#isRefused(id, record, connection)) ? 'refused' : undefined;
  }

  /** @param connection Of a transaction. No refusal is then taken until that has ended. */
  async #isRefused(id: string, record: ProposalRecord, connection?: Connection): Promise<boolean> {
    const { abortAfter, startedAt } = record;
    if (!abortAfter || !startedAt) return false;
    return (await this.engine.store.rejections.count(id, startedAt, connection)) >= abortAfter;
  }

  readonly #dropEnded = (): void => {
    for (const [round, { id }] of this.#owed) {
      const record = proposal.find(this.engine.snapshot, id);
      if (record?.state === 'rolling' && roundOf(record) === round) continue;
      this.#owed.delete(round);
      this.#requireNotLanded(id, round).catch((error: unknown) =>
        this.engine.report('abort', error),
      );
    }
  };

  async #requireNotLanded(id: string, round: string): Promise<void> {
    const { record } = (await this.live.find(this.engine.snapshot, id)) ?? {};
    if (record?.state === 'landed' && roundOf(record) === round)
      throw new Error(
        `${id} landed while this server could not store its abort; revert revision ${record.endedAt}`,
      );
  }

  async #store({ id, record }: Rollout, rejection: Omit<StoredRejection, 'time'>): Promise<void> {
    const current = this.live.candidates.find(id);
    if (!current || roundOf(current.record) !== roundOf(record)) return;
    const stored = {
      ...rejection,
      reason: rejection.reason.slice(0, LONGEST_REASON),
      time: new Date().toISOString(),
    };
    await this.engine.store.rejections.add(id, record.startedAt as number, stored, MOST_REJECTIONS);
    await this.apply(current);
  }

  async #abortRefused(id: string, record: ProposalRecord): Promise<void> {
    await this.engine.commit(
      async (snapshot) => {
        const review = await this.live.find(snapshot, id);
        const facts = this.live.factsAt(snapshot, STEMMA);
        return review?.isLive && roundOf(review.record) === roundOf(record)
          ? step(review, { type: 'abort', reason: refusedBy(record) }, facts)
          : NO_WRITES;
      },
      {},
      { actor: STEMMA, stop: 'sure' },
    );
  }
}

/** Names one run through the stages. A proposal that is sent again starts another. */
export function roundOf({ seed, startedAt }: ProposalRecord): string {
  return `${seed} ${startedAt}`;
}

function isOutage(error: unknown): error is StemmaError {
  return error instanceof StemmaError && error.code === 'unavailable';
}
