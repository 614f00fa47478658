// Stages and canaries as people write and read them.

import { count, listSome, listWith, quote } from '../../support/text.js';
import type { Proof, Proposal, Stage } from '../../wire/proposals.js';
import { invalidRequest } from '../errors.js';
import type { Canary } from '../kinds/policy.js';
import { percentOf, quorumOf } from './stages.js';

/**
 * `5% and qa-phone in prod for 10m`
 *
 * @param earlier The stages before it. One of them may cover more, and stages add up.
 */
export function describeStage(stage: Stage, earlier: readonly Stage[] = []): string {
  const { environments = [], readers = [], holdSeconds, notBefore, proof } = stage;
  const percent = percentOf(stage);
  // Below 100% it goes without saying, and a stage that names its environments covers the others too.
  const whom = percent === 100 && environments.length === 0 ? ' of named readers' : '';
  const chosen = [
    ...(readers.length > 0 ? [listSome(readers, 3)] : []),
    ...(stage.count ? [count(stage.count, 'picked reader')] : []),
  ];
  const who = [
    ...(percent > 0 || chosen.length === 0 ? [`${percent}%${whom}`] : []),
    ...chosen,
  ].join(' and ');
  const where = environments.length > 0 ? `in ${environments.join(', ')}` : 'everywhere';
  const isSamePlace = ({ environments: theirs = [] }: Stage) =>
    theirs.length === 0 ||
    (environments.length > 0 && environments.every((name) => theirs.includes(name)));
  const already = Math.max(0, ...earlier.filter(isSamePlace).map(percentOf));
  const hold = holdSeconds === undefined ? '' : ` for ${formatDuration(holdSeconds)}`;
  return [
    `${who} ${where}${hold}`,
    ...(notBefore ? [`not before ${notBefore}`] : []),
    ...(proof ? [describeProof(proof)] : []),
    ...(already > percent ? [`but ${already}% have it by then`] : []),
  ].join(', ');
}

/** `proven by 2 readers and the check errors within 30m` */
function describeProof(proof: Proof): string {
  const { percent, checks = [], withinSeconds } = proof;
  const quorum = quorumOf(proof);
  const by = [
    ...(quorum
      ? [
          count(quorum.readers, 'reader') +
            (percent === undefined ? '' : ` (and ${percent}% of those sent it)`),
        ]
      : []),
    ...checks.map((id) => `the check ${id}`),
  ];
  return `proven by ${listWith('and', by)}${withinSeconds ? ` within ${formatDuration(withinSeconds)}` : ''}`;
}

/** `at most 5% and 1 reader for 10m, proven by 1 reader, after staging` */
export function describeCanary({
  percent,
  readers = 1,
  holdSeconds,
  proof,
  after = [],
}: Canary): string {
  const who = [
    ...(percent > 0 ? [`${percent}%`] : []),
    ...(readers > 0 ? [count(readers, 'reader')] : []),
  ];
  return [
    `at most ${who.join(' and ')}${holdSeconds ? ` for ${formatDuration(holdSeconds)}` : ''}`,
    ...(proof ? [describeProof(proof)] : []),
    ...(after.length > 0 ? [`after ${listWith('and', after)}`] : []),
  ].join(', ');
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

const NUMBER = '\\d+(?:\\.\\d+)?';
const namesIn = (text: string) => text.split(',').map((name) => name.trim());

/** Each form that a part of a stage can have, and what it sets. */
const PARTS: readonly [form: string, read: (text: string) => Stage][] = [
  [`(${NUMBER})%`, (text) => ({ percent: Number(text) })],
  [`(${NUMBER}[dhms])`, (text) => ({ holdSeconds: parseDuration(text) })],
  ['readers=(.+)', (text) => ({ readers: text.split(',') })],
  ['count=(\\d+)', (text) => ({ count: Number(text) })],
  ['proof=(\\d+)', (text) => ({ proof: { readers: Number(text) } })],
  [`proof=(${NUMBER})%`, (text) => ({ proof: { percent: Number(text) } })],
  ['checks?=(.+)', (text) => ({ proof: { checks: namesIn(text) } })],
  [`within=(${NUMBER}[dhms])`, (text) => ({ proof: { withinSeconds: parseDuration(text) } })],
];

function readPart(part: string, isFirst: boolean): Stage | undefined {
  for (const [form, read] of PARTS) {
    const [, text] = new RegExp(`^${form}$`, 's').exec(part) ?? [];
    if (text !== undefined) return read(text);
  }
  return isFirst && /^[a-z][^=]*$/.test(part) ? { environments: namesIn(part) } : undefined;
}

function readStage(text: string, refuse: (why: string) => Error): Stage {
  let stage: Stage = {};
  let proof: Proof | undefined;
  for (const [place, part] of text.split(':').entries()) {
    const read = readPart(part.trim(), place === 0);
    if (!read) throw refuse(`${quote(part)} is not understood`);
    const { proof: { checks = [], ...ofProof } = {}, ...own } = read;
    const isRepeated = (more: object, known: object = {}) =>
      Object.keys(more).some((field) => field in known);
    if (isRepeated(own, stage) || isRepeated(ofProof, proof))
      throw refuse(`${quote(part)} says again what an earlier part says`);
    stage = { ...stage, ...own };
    if (read.proof)
      proof = {
        ...proof,
        ...ofProof,
        ...(checks.length > 0 && { checks: [...(proof?.checks ?? []), ...checks] }),
      };
  }
  return proof ? { ...stage, proof } : stage;
}

/** `staging`, `prod:5%:10m`, `prod,eu:readers=qa`, `prod:count=2:10m:proof=2:check=errors`; with no environment, everywhere. */
export function parseStage(text: string): Stage {
  return readStage(text, (why) =>
    invalidRequest(
      `${quote(text)} is not a stage such as staging, prod:5%:10m or prod:count=2:10m:proof=2:check=errors; ${why}`,
    ),
  );
}

/** As a stage is written, but with no environment or names. `readers=2` and `count=2` both say how many it may name or pick. */
export function parseCanary(text: string): Canary {
  const refuse = (why: string) =>
    invalidRequest(
      `${quote(text)} is not a canary such as 5%:10m or 5%:count=2:10m:proof=2:check=errors; ${why}`,
    );
  const {
    environments,
    readers,
    count: most,
    percent,
    ...rest
  } = readStage(text.replace(/(?<=^|:)readers=(?=\d+(?::|$))/, 'count='), refuse);
  if (environments ?? readers) throw refuse('it names no environments or readers');
  if ((percent ?? most) === undefined) throw refuse('it needs a percentage or a count');
  return { percent: percent ?? 0, ...(most !== undefined && { readers: most }), ...rest };
}

/** As `parseStage` takes it. */
export function formatStage({
  environments = [],
  percent,
  count: picks,
  holdSeconds,
  proof = {},
}: Stage): string {
  const part = <Value>(value: Value | undefined, print: (given: Value) => string) =>
    value === undefined ? [] : [print(value)];
  return [
    ...(environments.length > 0 ? [environments.join()] : []),
    ...part(percent, (share) => `${share}%`),
    ...part(picks, (amount) => `count=${amount}`),
    ...part(holdSeconds, formatDuration),
    ...part(proof.readers, (amount) => `proof=${amount}`),
    ...part(proof.percent, (share) => `proof=${share}%`),
    ...(proof.checks ?? []).map((id) => `check=${id}`),
    ...part(proof.withinSeconds, (seconds) => `within=${formatDuration(seconds)}`),
  ].join(':');
}

/** `open`, `rolling, stage 2 of 3` */
export function progressOf({ state, stage, stages, reason }: Proposal): string {
  if (state === 'rolling') return `rolling, stage ${stage} of ${stages.length}`;
  return state === 'open' && reason !== undefined ? 'stale' : state;
}
