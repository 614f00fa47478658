// What the policies that have a canary require of a proposal's stages.

import { defined } from '../../support/collections.js';
import { count, listWith } from '../../support/text.js';
import { BUCKETS } from '../../wire/names.js';
import type { Proof, Stage } from '../../wire/proposals.js';
import type { Canary } from '../kinds/policy.js';
import type { ProposalRecord } from '../kinds/proposal.js';
import { appliesIn, type Environments } from '../model/environment.js';
import type { CoveringPolicy } from './approvals.js';
import type { Reach } from './reach.js';
import { formatDuration, formatStage } from './stage-text.js';
import { audienceOf, percentOf, quorumOf } from './stages.js';

/** An environment, or `undefined` for the plain outputs. */
type Place = string | undefined;

/** What one policy requires in one of the environments that it names or, if it names none, in all. */
export interface Demand {
  readonly key: string;
  readonly policy: CoveringPolicy;
  readonly terms: Canary;
  readonly environment: string | undefined;
  /** The guarded outputs that the canary is for. */
  readonly guarded: Reach;
  /** Where all readers must have the change first, each with the environment of `after` that it is in. */
  readonly before: readonly { readonly place: string; readonly named: string }[];
}

export function demandsOf(
  policies: readonly CoveringPolicy[],
  reached: Reach,
  environments: Environments,
): Demand[] {
  const isIn = (name: string | undefined, place: Place) =>
    name === undefined || appliesIn([name], environments, place);
  return policies.flatMap((policy) => {
    const { canary: terms, environments: named = [] } = policy.terms;
    if (!terms) return [];
    return (named.length > 0 ? [...new Set(named)] : [undefined]).flatMap((environment) => {
      const covered = [...policy.covered].filter(([place]) => isIn(environment, place));
      // An environment cannot come after itself.
      const after = (terms.after ?? []).filter(
        (name) => environment === undefined || !isIn(name, environment),
      );
      const before = [...reached].flatMap(([place, platforms]) => {
        const name = after.find((each) => isIn(each, place));
        return place !== undefined && name !== undefined && platforms.size > 0
          ? { place, named: name }
          : [];
      });
      // Those get it at 100%, and so have no canary under this policy.
      const guarded = new Map(
        covered.filter(([place]) => !after.some((name) => isIn(name, place))),
      );
      const key = `${policy.id} ${environment ?? '*'}`;
      return covered.length > 0 ? { key, policy, terms, environment, guarded, before } : [];
    });
  });
}

/** How some stages stand to the demands on them. Stages are counted from 0 here, and landing comes after the last. */
export class Staging {
  constructor(
    readonly demands: readonly Demand[],
    private readonly stages: readonly Stage[],
    private readonly environments: Environments,
  ) {}

  /** The first stage that serves what a demand guards, or else the landing. */
  canaryOf({ guarded }: Demand): number {
    return this.#first((stage) => serves(stage, guarded.keys(), this.environments));
  }

  /** The demands for which a stage is the canary, those that guard least first. */
  canariesAt(index: number): Demand[] {
    const sizeOf = ({ guarded }: Demand) =>
      [...guarded.values()].reduce((sum, platforms) => sum + platforms.size, 0);
    return this.demands
      .filter((demand) => this.canaryOf(demand) === index)
      .sort((a, b) => sizeOf(a) - sizeOf(b));
  }

  /** For how long the policies keep a stage from ending, if they require it at all. */
  holdAt(index: number): { readonly seconds: number; readonly policy: string } | undefined {
    return this.demands
      .filter((demand) => this.#requiredBy(demand).includes(index))
      .map(({ terms, policy }) => ({ seconds: terms.holdSeconds ?? 0, policy: policy.id }))
      .sort((a, b) => b.seconds - a.seconds)[0];
  }

  /**
   * Why a stage may not start, each as the end of "it waits for …".
   *
   * @param record Given for a rollout, whose earlier stages must also have ended as the policies want now.
   */
  shortfallsAt(index: number, record?: Pick<ProposalRecord, 'stage' | 'endedStages'>): string[] {
    const found = this.demands.flatMap((demand) => {
      if (this.canaryOf(demand) > index) return [];
      const missing =
        this.#missingBefore(demand) ??
        this.#missingCanary(demand) ??
        (record && this.#endedTooSoon(demand, record));
      return missing ? `${missing}, as the policy ${demand.policy.id} requires` : [];
    });
    return [...new Set(found)];
  }

  #first(test: (stage: Stage) => boolean): number {
    const index = this.stages.findIndex(test);
    return index < 0 ? this.stages.length : index;
  }

  /** The first that covers all of a place for the demand's hold. */
  #wholeOf(place: string, { terms }: Demand): number {
    return this.#first(
      (stage) =>
        audienceOf([stage], this.environments, place)?.buckets === BUCKETS &&
        (stage.holdSeconds ?? 0) >= (terms.holdSeconds ?? 0),
    );
  }

  #requiredBy(demand: Demand): number[] {
    return [
      ...demand.before.map(({ place }) => this.#wholeOf(place, demand)),
      this.canaryOf(demand),
    ];
  }

  unmetBefore(demand: Demand): string[] {
    const canary = this.canaryOf(demand);
    return demand.before.flatMap(({ place, named }) =>
      this.#wholeOf(place, demand) < canary ? [] : named,
    );
  }

  #missingBefore(demand: Demand): string | undefined {
    const [name] = this.unmetBefore(demand);
    if (name === undefined) return undefined;
    const canary = this.canaryOf(demand);
    const when = canary < this.stages.length ? `stage ${canary + 1}` : 'it lands';
    return `a stage such as ${formatStage(wholeStage(name, [demand]))} before ${when}`;
  }

  #missingCanary(demand: Demand): string | undefined {
    if (demand.guarded.size === 0) return undefined;
    const index = this.canaryOf(demand);
    const stage = this.stages[index];
    const faults = stage ? faultsOf(stage, demand.terms) : [];
    if (stage && faults.length === 0) return undefined;
    const instead = stage
      ? ` in place of stage ${index + 1}, which ${listWith('and', faults)}`
      : '';
    return `a stage such as ${formatStage(canaryStage(demand.environment, [demand]))}${instead}`;
  }

  /** A policy may be newer than a stage, or have become stricter. */
  #endedTooSoon(
    demand: Demand,
    { stage, endedStages = [] }: Pick<ProposalRecord, 'stage' | 'endedStages'>,
  ): string | undefined {
    const { holdSeconds = 0, proof } = demand.terms;
    const index = this.#requiredBy(demand).find((each) => {
      const {
        heldSeconds = 0,
        proved = [],
        isOverridden,
      } = endedStages.find((ended) => ended.stage === each + 1) ?? {};
      const lacksProof =
        proof !== undefined && each === this.canaryOf(demand) && !proved.includes(demand.key);
      return each < stage - 1 && !isOverridden && (heldSeconds < holdSeconds || lacksProof);
    });
    return index === undefined
      ? undefined
      : `a restart, since stage ${index + 1} ended without its hold or proof`;
  }
}

function serves(stage: Stage, places: Iterable<Place>, environments: Environments): boolean {
  return [...places].some((place) => audienceOf([stage], environments, place));
}

/** No earlier stage serves those outputs, so this one alone says how far they go. */
function faultsOf(
  stage: Stage,
  { percent, readers = 1, holdSeconds = 0, proof }: Canary,
): string[] {
  const chosen = new Set(stage.readers).size + (stage.count ?? 0);
  const wanted = quorumOf(proof);
  const given = quorumOf(stage.proof);
  const isWeaker =
    wanted && !(given && given.readers >= wanted.readers && given.percent >= wanted.percent);
  return [
    ...(percentOf(stage) > percent ? [`covers ${percentOf(stage)}%`] : []),
    ...(chosen > readers ? [`names or picks ${count(chosen, 'reader')}`] : []),
    ...((stage.holdSeconds ?? 0) < holdSeconds
      ? [`is not held for ${formatDuration(holdSeconds)}`]
      : []),
    ...(isWeaker ? ['asks less of its readers'] : []),
    ...(proof?.checks ?? []).flatMap((id) =>
      stage.proof?.checks?.includes(id) ? [] : `lacks the check ${id}`,
    ),
  ];
}

/** The fewest and widest stages that meet all demands. None if policies each wait for the other's environment. */
export function leastStages(demands: readonly Demand[], environments: Environments): Stage[] {
  const stages: Stage[] = [];
  const depthOf = ({ environment }: Demand) =>
    environments.get(environment ?? '')?.lineage.length ?? 0;
  for (;;) {
    const staging = new Staging(demands, stages, environments);
    const waiting = demands.filter(
      (demand) => demand.guarded.size > 0 && staging.canaryOf(demand) === stages.length,
    );
    const hitBy = (environment: string | undefined) =>
      waiting.filter(({ guarded }) =>
        serves(
          { environments: environment === undefined ? [] : [environment] },
          guarded.keys(),
          environments,
        ),
      );

    const unmet = demands.flatMap((demand) => staging.unmetBefore(demand));
    const whole = unmet.find((name) => hitBy(name).length === 0);
    // The narrowest first, so that each environment has picks and proof of its own.
    const places = [
      ...waiting.toSorted((a, b) => depthOf(b) - depthOf(a)).map(({ environment }) => environment),
      ...unmet,
    ];
    const ready = places.findIndex((name) =>
      hitBy(name).every((demand) => staging.unmetBefore(demand).length === 0),
    );
    if (whole !== undefined) {
      const asking = demands.filter((demand) => staging.unmetBefore(demand).includes(whole));
      stages.push(wholeStage(whole, asking));
    } else if (ready >= 0) stages.push(canaryStage(places[ready], hitBy(places[ready])));
    else return places.length === 0 ? stages : [];
  }
}

function wholeStage(environment: string, demands: readonly Demand[]): Stage {
  const holdSeconds = extreme(
    Math.max,
    demands.map(({ terms }) => terms.holdSeconds),
  );
  return defined({ environments: [environment], percent: 100, holdSeconds });
}

function canaryStage(environment: string | undefined, demands: readonly Demand[]): Stage {
  const all = demands.map(({ terms }) => terms);
  const percent = Math.min(...all.map((terms) => terms.percent));
  const most = Math.min(...all.map(({ readers = 1 }) => readers));
  // A percentage of a small fleet may be nobody.
  const picks =
    percent === 0 || all.some(({ readers, proof }) => readers !== undefined || quorumOf(proof));
  return defined({
    environments: environment === undefined ? undefined : [environment],
    // Policies that allow only a percentage and only a count leave the smallest stage there is, which one of them refuses.
    percent: percent === 0 && most === 0 ? 100 / BUCKETS : percent,
    holdSeconds: extreme(
      Math.max,
      all.map((terms) => terms.holdSeconds),
    ),
    count: picks && most > 0 ? most : undefined,
    proof: strictest(all.flatMap(({ proof }) => proof ?? [])),
  });
}

function strictest(proofs: readonly Proof[]): Proof | undefined {
  if (proofs.length <= 1) return proofs[0];
  const quorums = proofs.map(quorumOf);
  const checks = [...new Set(proofs.flatMap((proof) => proof.checks ?? []))];
  return defined({
    readers: extreme(
      Math.max,
      quorums.map((quorum) => quorum?.readers),
    ),
    percent: extreme(
      Math.max,
      quorums.map((quorum) => quorum?.percent),
    ),
    checks: checks.length > 0 ? checks : undefined,
    withinSeconds: extreme(
      Math.min,
      proofs.map((proof) => proof.withinSeconds),
    ),
  });
}

function extreme(
  pick: (...values: number[]) => number,
  values: readonly (number | undefined)[],
): number | undefined {
  const given = values.filter((value) => value !== undefined);
  return given.length > 0 ? pick(...given) : undefined;
}
