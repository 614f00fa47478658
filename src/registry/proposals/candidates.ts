import { StemmaError } from '../../core/errors.js';
import {
  type Changeset,
  changeset,
  type ProposalRecord,
  proposal,
} from '../../core/kinds/proposal.js';
import type { Actor } from '../../core/model/actor.js';
import { EMPTY_SNAPSHOT, type Snapshot } from '../../core/model/snapshot.js';
import type { Deltas } from '../../core/planning/deltas.js';
import { type Plan, plan } from '../../core/planning/plan.js';
import { type Footprint, footprintOf, touches } from '../../core/proposals/footprint.js';
import { answerableFor, changedBy, type Reach } from '../../core/proposals/reach.js';
import { audienceOf } from '../../core/proposals/stages.js';
import { type Located, locateIn, type ReadTarget } from '../../core/read.js';
import { runInSlices, type Task } from '../../support/task.js';
import { isCovered } from './buckets.js';

/** What a proposal would do to the store. It holds until a commit touches its footprint. */
export interface Outline {
  readonly proposed: Changeset;
  readonly footprint: Footprint;
  readonly changed: Reach;
  /** What its authors answer for to the policies. */
  readonly answerable: Reach;
  /** Up to date only on the platforms that it stirs. One that nobody is served is let go. */
  readonly candidate?: Snapshot;
}

/** A rollout, as it bears on one platform in one environment. */
export interface Serving {
  readonly id: string;
  readonly candidate: Snapshot;
  /** The same for as long as it covers the same readers. */
  readonly key: string;
  covers(reader: string | undefined): boolean;
}

export interface Rollout {
  readonly id: string;
  readonly record: ProposalRecord;
  readonly outline: Outline;
}

export function* outlineOf(
  planned: Plan,
  proposed: Changeset,
  authors: readonly Actor[],
): Task<Outline> {
  const changed = yield* changedBy(planned);
  const answerable = yield* answerableFor(planned, changed, authors);
  return {
    proposed,
    footprint: yield* footprintOf(planned),
    changed,
    answerable,
    candidate: planned.after,
  };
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

const footprints = new WeakMap<Deltas, Promise<Footprint>>();

/** Worked out once, for the checks of a commit and for the state after it. */
export function footprintOfCommit(planned: Plan): Promise<Footprint> {
  const footprint = footprints.get(planned.deltas) ?? runInSlices(footprintOf(planned));
  footprints.set(planned.deltas, footprint);
  return footprint;
}

/** The candidates beside one snapshot. Those that are rolling are ready before anyone reads it. */
export class Candidates {
  static readonly NONE = new Candidates(EMPTY_SNAPSHOT, new Map());

  /** Oldest first. */
  readonly rolling: Rollout[] = [];
  readonly #servings = new Map<string, Serving | undefined>();

  private constructor(
    readonly snapshot: Snapshot,
    private readonly outlines: Map<string, Outline>,
  ) {}

  static async of(snapshot: Snapshot, known = new Map<string, Outline>()): Promise<Candidates> {
    const candidates = new Candidates(snapshot, known);
    for (const { id, record } of liveProposals(snapshot)) {
      const outline =
        record.state === 'rolling' ? await candidates.outline(id, true) : known.get(id);
      if (outline && record.state === 'rolling') candidates.rolling.push({ id, record, outline });
      else if (outline?.candidate) known.set(id, { ...outline, candidate: undefined });
    }
    candidates.rolling.sort((a, b) => Number(a.record.startedAt) - Number(b.record.startedAt));
    return candidates;
  }

  /** @param rebuilt Those that the checks of the commit have already planned on top of it. */
  async after(planned: Plan, rebuilt?: ReadonlyMap<string, Outline>): Promise<Candidates> {
    const kept = new Map<string, Outline>();
    for (const [id, outline] of this.outlines)
      if (!touches(await footprintOfCommit(planned), outline.footprint)) kept.set(id, outline);
    const isLive = ([id, { proposed }]: [string, Outline]) =>
      changeset.find(planned.after, id) === proposed;
    return Candidates.of(planned.after, new Map([...kept, ...(rebuilt ?? [])].filter(isLive)));
  }

  /** Nothing for a proposal that has ended or is stale, or whose changes no longer fit the store. */
  async outline(id: string, withCandidate = false): Promise<Outline | undefined> {
    const [record, proposed] = [
      proposal.find(this.snapshot, id),
      changeset.find(this.snapshot, id),
    ];
    if (!record || !proposed || record.reason !== undefined) return undefined;
    const known = this.outlines.get(id);
    if (known && (known.candidate || !withCandidate)) return known;
    try {
      const planned = await runInSlices(plan(this.snapshot, proposed.writes));
      this.outlines.set(id, await runInSlices(outlineOf(planned, proposed, record.authors)));
    } catch (error) {
      if (!(error instanceof StemmaError)) throw error;
    }
    return this.outlines.get(id);
  }

  /** There is at most one, as no two that roll change one platform in one environment. */
  servingOf({ platform, environment }: ReadTarget): Serving | undefined {
    const rollout = this.rolling.find(({ outline }) =>
      outline.changed.get(environment)?.has(platform),
    );
    if (!rollout) return undefined;
    const key = `${rollout.id} ${environment}`;
    if (!this.#servings.has(key)) this.#servings.set(key, this.#serve(rollout, environment));
    return this.#servings.get(key);
  }

  /** What its reader is served. */
  locate(target: ReadTarget): Located {
    const serving = this.servingOf(target);
    return serving?.covers(target.reader)
      ? this.locateIn(serving, target)
      : locateIn(this.snapshot, target);
  }

  locateIn({ id, candidate }: Pick<Serving, 'id' | 'candidate'>, target: ReadTarget): Located {
    return { ...locateIn(candidate, target), proposal: { id, beside: this.snapshot } };
  }

  #serve({ id, record, outline }: Rollout, environment: string | undefined): Serving | undefined {
    const { stages, stage, seed, startedAt } = record;
    const audience = audienceOf(stages.slice(0, stage), this.snapshot.environments, environment);
    return (
      audience && {
        id,
        candidate: outline.candidate as Snapshot,
        key: `${id} ${startedAt} ${audience.buckets} ${audience.readers.size} ${audience.hasNameless}`,
        covers: (reader) => isCovered(audience, seed, reader),
      }
    );
  }
}
