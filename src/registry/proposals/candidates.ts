import {
  type Changeset,
  changeset,
  type ProposalRecord,
  proposal,
} from '../../core/kinds/proposal.js';
import { EMPTY_SNAPSHOT, type Snapshot } from '../../core/model/snapshot.js';
import type { Plan } from '../../core/planning/plan.js';
import { audienceOf, begunStages } from '../../core/proposals/stages.js';
import { type KnownIds, type Located, locateIn, type ReadTarget } from '../../core/read.js';
import { isVerdict } from '../commits/check-writes.js';
import { isCovered } from './buckets.js';
import { type CandidatePlan, candidatePlanAfter } from './candidate-plan.js';

/** A rollout, as it bears on one platform in one environment. */
export interface Serving {
  readonly id: string;
  readonly candidate: Snapshot;
  /** The same for as long as it covers the same readers. */
  readonly key: string;
  /** Whether the rollout goes by what its readers say, so that they should try a value before they keep it. */
  readonly isTrial: boolean;
  covers(reader: string | undefined, bucket?: number): boolean;
}

export interface Rollout {
  readonly id: string;
  readonly record: ProposalRecord;
  readonly candidatePlan: CandidatePlan;
}

/** The proposals that are open or rolling. */
export function liveProposals(
  snapshot: Snapshot,
): { id: string; record: ProposalRecord; proposed: Changeset }[] {
  return [...changeset.list(snapshot)].flatMap(([id, proposed]) => {
    const record = proposal.find(snapshot, id);
    return record ? [{ id, record, proposed }] : [];
  });
}

/** The candidates of the rollouts beside one snapshot. An open proposal has none. */
export class Candidates {
  static readonly NONE = new Candidates(EMPTY_SNAPSHOT, []);

  readonly #servings = new Map<string, Serving | undefined>();

  /** @param rolling Oldest first. */
  private constructor(
    readonly snapshot: Snapshot,
    readonly rolling: readonly Rollout[],
  ) {}

  /** @param ready Those that the checks of the commit have already brought up to date. */
  async after(planned: Plan, ready?: ReadonlyMap<string, CandidatePlan>): Promise<Candidates> {
    const rolling: Rollout[] = [];
    for (const { id, record, proposed } of liveProposals(planned.after)) {
      if (record.state !== 'rolling') continue;
      try {
        const planAhead = ready?.get(id);
        const candidatePlan =
          // A merge was planned before it was stored, and later commits know it by the stored object.
          (planAhead && { ...planAhead, proposed }) ??
          (await candidatePlanAfter(this.find(id)?.candidatePlan, planned, {
            ...record,
            proposed,
          }));
        rolling.push({ id, record, candidatePlan });
      } catch (error) {
        // Its readers get the store, and the next commit aborts it.
        if (!isVerdict(error)) throw error;
      }
    }
    rolling.sort((a, b) => Number(a.record.startedAt) - Number(b.record.startedAt));
    return new Candidates(planned.after, rolling);
  }

  find(id: string): Rollout | undefined {
    return this.rolling.find((each) => each.id === id);
  }

  /** There is at most one, as no two that roll change one platform in one environment. */
  servingOf({ platform, environment }: ReadTarget): Serving | undefined {
    const rollout = this.rolling.find(({ candidatePlan }) =>
      candidatePlan.changed.get(environment)?.has(platform),
    );
    if (!rollout) return undefined;
    const key = `${rollout.id} ${environment}`;
    if (!this.#servings.has(key)) this.#servings.set(key, this.#serve(rollout, environment));
    return this.#servings.get(key);
  }

  /** What its reader is served. */
  locate(target: ReadTarget): Located {
    const serving = this.servingOf(target);
    return serving?.covers(target.reader, target.bucket)
      ? this.locateIn(serving, target)
      : locateIn(this.snapshot, target);
  }

  locateIn(
    { id, candidate, isTrial }: Pick<Serving, 'id' | 'candidate'> & Partial<Serving>,
    target: ReadTarget,
    known?: KnownIds,
  ): Located {
    return {
      ...locateIn(candidate, target, known),
      proposal: { id, beside: this.snapshot, isTrial },
    };
  }

  #serve(
    { id, record, candidatePlan }: Rollout,
    environment: string | undefined,
  ): Serving | undefined {
    const { stages, stage, seed, startedAt, picks, replaced } = record;
    const audience = audienceOf(begunStages(record), this.snapshot.environments, environment);
    return (
      audience && {
        id,
        candidate: candidatePlan.candidate,
        key: `${id} ${startedAt} ${audience.buckets} ${audience.readers.size} ${audience.hasNameless} ${picks && `${stage} ${picks.length} ${replaced}`}`,
        isTrial: record.abortAfter !== undefined || stages.some(({ proof }) => proof),
        covers: (reader, bucket) => isCovered(audience, seed, reader, bucket),
      }
    );
  }
}
