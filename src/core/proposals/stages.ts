import { BUCKETS } from '../../wire/names.js';
import type { Proof, ProposalProgress, Stage } from '../../wire/proposals.js';
import type { ProposalRecord } from '../kinds/proposal.js';
import { appliesIn, type Environments } from '../model/environment.js';
import type { EnvironmentName } from '../model/ids.js';
import type { Reach } from './reach.js';

/** Whom the stages so far cover in one environment. They add up, so nobody goes back and forth. */
export interface Audience {
  /** Readers whose bucket is below this. */
  readonly buckets: number;
  readonly readers: ReadonlySet<string>;
  /** How many readers the stages pick, whether or not they have yet. */
  readonly count: number;
  /** Whether a read with no reader is covered too. */
  readonly hasNameless: boolean;
}

/** Nothing if they cover nobody there. */
export function audienceOf(
  stages: readonly Stage[],
  environments: Environments,
  environment: EnvironmentName | undefined,
): Audience | undefined {
  const covering = stages.filter((stage) =>
    appliesIn(stage.environments, environments, environment),
  );
  const buckets = Math.max(0, ...covering.map(bucketsOf));
  const readers = new Set(covering.flatMap((stage) => stage.readers ?? []));
  const hasNameless = covering.some(
    (stage) => stage.environments?.length && bucketsOf(stage) === BUCKETS,
  );
  const count = covering.reduce((sum, stage) => sum + (stage.count ?? 0), 0);
  return buckets + readers.size + count > 0 ? { buckets, readers, count, hasNameless } : undefined;
}

/** The part of a reach that some reader is served after these stages. */
export function exposedBy(
  stages: readonly Stage[],
  environments: Environments,
  reach: Reach,
): Reach {
  return new Map(
    [...reach].filter(([environment]) => audienceOf(stages, environments, environment)),
  );
}

/** The stages that have begun, each naming the readers that it has picked. */
export function begunStages({ stages, stage, picks = [] }: ProposalRecord): Stage[] {
  return stages.slice(0, stage).map((each, index) => {
    const picked = picks.flatMap((pick) => (pick.stage === index + 1 ? pick.reader : []));
    return picked.length > 0 ? { ...each, readers: [...(each.readers ?? []), ...picked] } : each;
  });
}

export function checksOf(stages: readonly Stage[]): string[] {
  return [...new Set(stages.flatMap(({ proof }) => proof?.checks ?? []))];
}

/** How many witnesses a proof needs, and what share of all. Nothing if it does not ask readers. */
export function quorumOf(
  proof: Proof | undefined,
): { readers: number; percent: number } | undefined {
  const { readers, percent } = proof ?? {};
  return (readers ?? percent) === undefined
    ? undefined
    : { readers: readers ?? 1, percent: percent ?? 90 };
}

export function percentOf({ percent, readers, count }: Stage): number {
  return percent ?? (readers || count ? 0 : 100);
}

function bucketsOf(stage: Stage): number {
  return Math.round(percentOf(stage) * 100);
}

/** Whether a stage that asks for witnesses had none that could try it, so that an approval stood in. */
export function isProvenByApproval({ evidence, state, stage, stages }: ProposalProgress): boolean {
  // The evidence is of the present stage or, once it has landed, of the last that had a proof.
  const { proof } =
    (state === 'landed' ? stages.findLast((each) => each.proof) : stages[stage - 1]) ?? {};
  return (
    evidence?.proven === true && quorumOf(proof) !== undefined && evidence.readers.applied === 0
  );
}
