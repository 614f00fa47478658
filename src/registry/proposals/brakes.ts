import { LRUCache } from 'lru-cache';
import { DEFAULT_FAILURES } from '../../core/checks.js';
import { StemmaError } from '../../core/errors.js';
import { type ProposalRecord, proposal } from '../../core/kinds/proposal.js';
import { MOST_REJECTIONS } from '../../core/limits.js';
import { type Actor, trustedActor } from '../../core/model/actor.js';
import { NO_WRITES } from '../../core/planning/prepare.js';
import type { Review } from '../../core/proposals/review.js';
import { type Facts, type ProposalEvent, refusedBy, step } from '../../core/proposals/step.js';
import type { CheckRun } from '../../store/checks.js';
import type { Connection } from '../../store/database.js';
import type { StoredRejection } from '../../store/rejections.js';
import { Queue } from '../../support/queue.js';
import { roughly } from '../../support/text.js';
import { LONGEST_REASON } from '../../wire/names.js';
import type { Engine } from '../commits/engine.js';
import type { Intent } from '../commits/intents.js';
import type { Rollout } from './candidates.js';
import type { Advance } from './check-policies.js';
import { runsOf } from './gather.js';
import type { LiveProposals, PlannedReview } from './live-proposals.js';
import type { Prover } from './prover.js';

/** The author of the steps that nobody asks for. */
export const STEMMA = trustedActor('stemma');

/** What stops a rollout: an abort that someone has asked for, enough readers that refuse it, or a check that keeps failing. */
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
    private readonly prover: Prover,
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

  /** Ends a rollout if an abort is owed, or any server has stored enough against it. */
  async apply({ id, record }: Rollout): Promise<void> {
    const owed = this.#owed.get(roundOf(record));
    if (owed) {
      await this.engine.line.holdBack(owed.commit).catch((error: unknown) => {
        if (!isOutage(error)) this.#owed.delete(roundOf(record));
        throw error;
      });
      this.#owed.delete(roundOf(record));
    } else {
      const reason = await this.#objectionTo(id, record);
      if (reason) await this.stop(id, reason, (current) => roundOf(current) === roundOf(record));
    }
  }

  /** The one way that a proposal advances. It does not if it is to stop, though its abort is not stored yet. */
  async advance(
    { review, failure, candidatePlan }: PlannedReview,
    event: ProposalEvent & { type: 'advance' },
    actor: Actor,
  ): Promise<Advance> {
    const brake = await this.#brakeOn(review);
    const findings = await this.prover.gatherForStep(review);
    const picks = await this.prover.pick(review, review.record.stage, candidatePlan?.candidate);
    const facts = { ...this.live.factsAt(review.snapshot, actor), failure, brake, findings, picks };
    const prepared = step(review, event, facts);
    return {
      ...prepared,
      starting:
        candidatePlan && !prepared.isApproved ? new Map([[review.id, candidatePlan]]) : undefined,
      // Another server may take a refusal at any moment until the step is stored.
      stillHolds: async (transaction) =>
        (await this.#brakeOn(review, transaction)) === undefined &&
        (!findings || this.prover.stillHolds(review, findings, transaction)),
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
    if (this.#owed.has(roundOf(record))) return '';
    return this.#objectionTo(id, record, connection);
  }

  /** @param transaction No refusal or answer is then stored until that has ended. */
  async #objectionTo(
    id: string,
    record: ProposalRecord,
    transaction?: Connection,
  ): Promise<string | undefined> {
    const { store } = this.engine;
    const { abortAfter, startedAt = 0 } = record;
    if (abortAfter && (await store.rejections.count(id, startedAt, transaction)) >= abortAfter)
      return refusedBy(record);
    const failed = (await runsOf(store, id, record, transaction)).find(
      ({ check, failures }) => failures >= (check?.failures ?? DEFAULT_FAILURES),
    );
    return failed && describeFailedCheck(failed);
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

  /** Aborts a rollout that nobody has asked to, if it is still the one that is meant. */
  async stop(
    id: string,
    reason: string,
    isMeant: (record: ProposalRecord) => boolean,
  ): Promise<void> {
    const intent: Intent = async (snapshot) => {
      const review = await this.live.find(snapshot, id);
      const facts = this.live.factsAt(snapshot, STEMMA);
      return review?.isLive && isMeant(review.record)
        ? step(review, { type: 'abort', reason }, facts)
        : NO_WRITES;
    };
    await this.engine.line.holdBack(() =>
      this.engine.commit(intent, {}, { actor: STEMMA, stop: 'sure' }),
    );
  }
}

function describeFailedCheck({ id, check, answers, failures }: CheckRun): string {
  const { value, error } = answers.findLast(({ result }) => result === 'fail') ?? {};
  const { query, min, max } = check ?? {};
  const bound =
    value !== undefined && max !== undefined && value > max
      ? `over its max of ${max}`
      : `under its min of ${min}`;
  const found =
    query === undefined ? `it answered ${value}` : `its value is ${roughly(value ?? 0)}, ${bound}`;
  return `the check ${id} failed${failures > 1 ? ` ${failures} times in a row` : ''}: ${error ?? found}`;
}

/** Names one run through the stages. A proposal that is sent again starts another. */
export function roundOf({ seed, startedAt }: ProposalRecord): string {
  return `${seed} ${startedAt}`;
}

function isOutage(error: unknown): error is StemmaError {
  return error instanceof StemmaError && error.code === 'unavailable';
}
