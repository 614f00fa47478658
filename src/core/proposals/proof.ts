// What keeps a proposal from its next step. The evidence is gathered elsewhere, and only judged here.

import { count } from '../../support/text.js';
import type { CheckAnswer } from '../../wire/checks.js';
import type { Obstacle, Proof, Stage } from '../../wire/proposals.js';
import { describeAnswer } from '../checks.js';
import { appliesIn } from '../model/environment.js';
import { countsFor, describeNeeds } from './approvals.js';
import type { Demand } from './canary.js';
import type { Review } from './review.js';
import { formatDuration } from './stage-text.js';
import { quorumOf } from './stages.js';
import type { WitnessCount } from './witnesses.js';

/** A witness must have run the candidate for this long, or for the hold if that is shorter. */
const STEADY_SECONDS = 60;

/** The key of what a stage asks for itself. */
export const OWN_QUESTION = '';

/** What a stage, or a policy for which it is the canary, wants to know of readers. */
export interface Question {
  readonly key: string;
  readonly proof: Proof | undefined;
  readonly steadySeconds: number;
  readonly demand?: Demand;
  /** Whether a witness of this platform counts at all. */
  heeds(platform: string, environment: string | undefined): boolean;
  /** Whether it counts towards `readers` too. */
  isThere(environment: string | undefined): boolean;
}

export interface CheckFact extends CheckAnswer {
  /** Whether it was asked after the present stage's hold, and recently enough to go by. */
  readonly isCurrent: boolean;
}

/** What is known of the present stage of a rollout. */
export interface Findings {
  readonly heldSeconds: number;
  /** By the key of each question. */
  readonly witnesses: ReadonlyMap<string, WitnessCount>;
  readonly checks: ReadonlyMap<string, CheckFact>;
}

export const NO_FINDINGS: Findings = { heldSeconds: 0, witnesses: new Map(), checks: new Map() };

/** Those of the policies come first, and the stage's own last. */
export function questionsAt(review: Review, index: number): Question[] {
  const { staging, record, snapshot } = review;
  const { proof, holdSeconds = 0, environments } = record.stages[index] ?? {};
  const ofPolicies = staging.demands.flatMap((demand): Question[] => {
    const { key, terms, guarded } = demand;
    if (!terms.proof || staging.canaryOf(demand) !== index) return [];
    const steadySeconds = Math.min(STEADY_SECONDS, terms.holdSeconds ?? 0);
    const heeds: Question['heeds'] = (platform, place) =>
      guarded.get(place)?.has(platform) === true;
    return [{ key, demand, proof: terms.proof, steadySeconds, heeds, isThere: () => true }];
  });
  const own: Question = {
    key: OWN_QUESTION,
    proof,
    steadySeconds: Math.min(STEADY_SECONDS, holdSeconds),
    heeds: () => true,
    isThere: (place) => appliesIn(environments, snapshot.environments, place),
  };
  return [...ofPolicies, own];
}

/** How long the present stage may be held without ever being proven. A policy's limit holds even if the stage has none. */
export function deadlineOf(review: Review): number | undefined {
  const limits = questionsAt(review, review.record.stage - 1).flatMap(
    ({ proof }) => proof?.withinSeconds ?? [],
  );
  return limits.length > 0
    ? (presentStage(review)?.holdSeconds ?? 0) + Math.min(...limits)
    : undefined;
}

export function presentStage({
  record: { state, stage, stages },
}: Pick<Review, 'record'>): Stage | undefined {
  return state === 'rolling' ? stages[stage - 1] : undefined;
}

/** What the present stage lacks to be proven, each as the end of "it waits for …". */
export function missingProof(review: Review, findings: Findings): string[] {
  const { proof, holdSeconds = 0 } = presentStage(review) ?? {};
  // The checks of earlier stages are still asked, and one more failure may abort it.
  const failing = [...findings.checks].flatMap(([id, fact]) =>
    fact.result === 'fail' && !proof?.checks?.includes(id) ? (missingCheck(id, fact) ?? []) : [],
  );
  if (!proof) return failing;
  const left = holdSeconds - findings.heldSeconds;
  return [
    ...(left > 0 ? [`its hold to end, in ${formatLeft(left)}`] : []),
    ...questionsAt(review, review.record.stage - 1)
      .flatMap((question) => missingReaders(review, question, findings) ?? [])
      .slice(0, 1),
    ...(proof.checks ?? []).flatMap((id) => missingCheck(id, findings.checks.get(id)) ?? []),
    ...failing,
  ];
}

/** The questions that no reader can answer, so that an approval must stand in. */
export function unanswerable(review: Review, findings: Findings): Question[] {
  return questionsAt(review, review.record.stage - 1).filter(
    ({ key, proof, demand }) =>
      quorumOf(proof) &&
      findings.witnesses.get(key)?.affected === 0 &&
      !review.record.approvals.some((actor) => !demand || countsFor(demand.policy, actor)),
  );
}

function missingReaders(
  review: Review,
  question: Question,
  findings: Findings,
): string | undefined {
  const { key, proof, steadySeconds, demand } = question;
  const quorum = quorumOf(proof);
  if (!quorum) return undefined;
  const counted = findings.witnesses.get(key);
  if (!counted) return 'its readers to be counted';
  const { applied, refused, silent, lost, steady, affected, writers, failing } = counted;
  const where = demand?.environment ? ` in ${demand.environment}` : '';
  const whose = demand ? `${where} under the policy ${demand.policy.id}` : '';
  if (affected === 0) {
    const isWanted = unanswerable(review, findings).some((each) => each.key === key);
    return isWanted
      ? `an approval, since it changes no reporting reader${whose} that could try it`
      : undefined;
  }

  const all = applied + refused + silent + lost;
  const state = Object.entries({ applied, refused, silent, lost }).flatMap(([name, amount]) =>
    amount > 0 ? `${amount} ${name}` : [],
  );
  // The others have not run it for long enough, or are in the environments of an earlier stage.
  if (steady < Math.min(applied, quorum.readers)) state[0] += ` but ${steady} counted so far`;
  if (all === 0 && writers > 0)
    state.push(`${count(writers, 'reader')} cannot count, having a token that can write`);
  if (failing > 0) state.push(`${count(failing, 'reader')} would get an error from it`);
  const { replaced = 0 } = review.record;
  const isSpent = replaced > 0 && replaced >= (presentStage(review)?.count ?? 0);
  if (isSpent && applied + silent < quorum.readers)
    state.push(
      'it can replace no more of the readers that it picked, so send it again with "restart"',
    );
  const soFar = state.length > 0 ? ` (${state.join(', ')})` : ' (none has been sent it)';
  if (steady < quorum.readers) {
    const how = steadySeconds > 0 ? `run it for ${formatDuration(steadySeconds)}` : 'apply it';
    return `${count(quorum.readers, 'reader')}${whose} to ${how}${soFar}`;
  }
  return applied * 100 < quorum.percent * all
    ? `${quorum.percent}% of its witnesses${whose} to apply it${soFar}`
    : undefined;
}

function missingCheck(id: string, fact: CheckFact | undefined): string | undefined {
  if (fact?.result === 'pass')
    return fact.isCurrent ? undefined : `the check ${id} to pass after the hold`;
  return `the check ${id} to pass${fact ? ` (${describeAnswer(fact)})` : ''}`;
}

/** Everything that the next step waits for. The first is what a refusal is named after. */
export function obstaclesOf(review: Review, findings: Findings, time: string): Obstacle[] {
  const { record, staging, nextNeeds } = review;
  const { stage, stages } = record;
  const hold = presentStage(review) && staging.holdAt(stage - 1);
  const left = (hold?.seconds ?? 0) - findings.heldSeconds;
  const { notBefore } = stages[stage] ?? {};
  const unproven = missingProof(review, findings);
  // The policy's hold speaks for the stage's own, unless that goes on for longer.
  const isOwnHoldNamed = (hold?.seconds ?? 0) >= (presentStage(review)?.holdSeconds ?? 0);
  const all = (code: Obstacle['code'], messages: readonly string[]) =>
    messages.map((message) => ({ code, message }));
  return [
    ...all('canary_required', staging.shortfallsAt(stage, record)),
    ...all('approval_required', nextNeeds.length > 0 ? [describeNeeds(nextNeeds)] : []),
    ...all(
      'too_early',
      left > 0
        ? [`the hold that the policy ${hold?.policy} requires to end, in ${formatLeft(left)}`]
        : [],
    ),
    ...all(
      'too_early',
      notBefore && Date.parse(time) < Date.parse(notBefore)
        ? [`${notBefore}, before which stage ${stage + 1} may not start`]
        : [],
    ),
    ...all(
      'unproven',
      isOwnHoldNamed ? unproven.filter((text) => !text.startsWith('its hold')) : unproven,
    ),
  ];
}

export function describeObstacles(obstacles: readonly Obstacle[]): string {
  return obstacles.map(({ message }) => `for ${message}`).join('; and ');
}

function formatLeft(seconds: number): string {
  const unit = [3600, 60].find((size) => seconds > 2 * size) ?? 1;
  return formatDuration(Math.ceil(seconds / unit) * unit);
}
