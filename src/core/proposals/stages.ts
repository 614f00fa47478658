import { listSome, quote } from '../../support/text.js';
import type { Proposal, Stage } from '../../wire/proposals.js';
import { invalidRequest } from '../errors.js';
import { appliesIn, type Environments } from '../model/environment.js';
import type { EnvironmentName } from '../model/ids.js';
import type { Reach } from './reach.js';

export const BUCKETS = 10_000;

/** Whom the stages so far cover in one environment. They add up, so nobody goes back and forth. */
export interface Audience {
  /** Readers whose bucket is below this. */
  readonly buckets: number;
  readonly readers: ReadonlySet<string>;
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
  return buckets > 0 || readers.size > 0 ? { buckets, readers, hasNameless } : undefined;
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

function percentOf({ percent, readers }: Stage): number {
  return percent ?? (readers ? 0 : 100);
}

function bucketsOf(stage: Stage): number {
  return Math.round(percentOf(stage) * 100);
}

/**
 * `5% and qa-phone in prod for 10m`
 *
 * @param earlier The stages before it. One of them may cover more, and stages add up.
 */
export function describeStage(stage: Stage, earlier: readonly Stage[] = []): string {
  const { environments = [], readers = [], holdSeconds } = stage;
  const percent = percentOf(stage);
  // Below 100% it goes without saying, and a stage that names its environments covers the others too.
  const whom = percent === 100 && environments.length === 0 ? ' of named readers' : '';
  const share = percent > 0 || readers.length === 0 ? [`${percent}%${whom}`] : [];
  const who = [...share, ...(readers.length > 0 ? [listSome(readers, 3)] : [])].join(' and ');
  const where = environments.length > 0 ? `in ${environments.join(', ')}` : 'everywhere';
  const isSamePlace = ({ environments: theirs = [] }: Stage) =>
    theirs.length === 0 ||
    (environments.length > 0 && environments.every((name) => theirs.includes(name)));
  const already = Math.max(0, ...earlier.filter(isSamePlace).map(percentOf));
  const hold = holdSeconds === undefined ? '' : ` for ${formatDuration(holdSeconds)}`;
  return `${who} ${where}${hold}${already > percent ? `, but ${already}% have it by then` : ''}`;
}

const UNITS = { d: 86_400, h: 3600, m: 60, s: 1 };

/** In seconds, from a text such as `90s`, `10m`, `24h` or `7d`. */
export function parseDuration(text: string): number {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)([dhms])$/.exec(text) ?? [];
  if (!unit) throw invalidRequest(`${quote(text)} is not a duration such as 30m, 24h or 7d`);
  return Math.round(Number(amount) * UNITS[unit as 's'] * 1000) / 1000;
}

export function formatDuration(seconds: number): string {
  const [unit, size] = Object.entries(UNITS).find(
    ([, each]) => seconds >= each && seconds % each === 0,
  ) ?? ['s', 1];
  return `${seconds / size}${unit}`;
}

/** `staging`, `prod:5%:10m`, `prod,eu:readers=qa-phone,qa-tablet`; with no environment, everywhere. */
export function parseStage(text: string): Stage {
  let stage: Stage = {};
  for (const [place, part] of text
    .split(':')
    .map((each) => each.trim())
    .entries()) {
    const [, amount, unit] = /^(\d+(?:\.\d+)?)([%dhms])$/.exec(part) ?? [];
    let more: Stage | undefined;
    if (unit === '%') more = { percent: Number(amount) };
    else if (unit) more = { holdSeconds: parseDuration(part) };
    else if (/^readers=./.test(part)) more = { readers: part.slice('readers='.length).split(',') };
    else if (place === 0 && /^[a-z]/.test(part))
      more = { environments: part.split(',').map((name) => name.trim()) };
    if (!more || Object.keys(more).some((field) => field in stage))
      throw invalidRequest(
        `${quote(text)} is not a stage such as staging, prod:5%:10m or prod:readers=qa-phone`,
      );
    stage = { ...stage, ...more };
  }
  return stage;
}

/** `open`, `rolling, stage 2 of 3` */
export function progressOf({ state, stage, stages, reason }: Proposal): string {
  if (state === 'rolling') return `rolling, stage ${stage} of ${stages.length}`;
  return state === 'open' && reason !== undefined ? 'stale' : state;
}
