// How far a proposal has got, and what it waits for.

import {
  describeObstacles,
  missingProof,
  NO_FINDINGS,
  OWN_QUESTION,
  obstaclesOf,
} from '../../core/proposals/proof.js';
import type { Review } from '../../core/proposals/review.js';
import { begunStages, checksOf } from '../../core/proposals/stages.js';
import type { CheckRun } from '../../store/checks.js';
import type { Store } from '../../store/store.js';
import type { CheckEvidence } from '../../wire/checks.js';
import type { Evidence, Proposal, ProposalProgress } from '../../wire/proposals.js';
import { runsOf } from './gather.js';
import type { Prover } from './prover.js';

type Progress = Pick<ProposalProgress, 'evidence' | 'rejectionCount' | 'obstacles' | 'waitsFor'>;

/** @param summarize Called after the evidence is in, as that decides whether an approval is wanted. */
export async function describeProgress(
  review: Review,
  {
    store,
    prover,
    storeId,
  }: { readonly store: Store; readonly prover: Prover; readonly storeId: string },
  summarize: () => Proposal,
): Promise<ProposalProgress> {
  const { record } = review;
  const gathered = await prover.gather(review);
  const summary = summarize();
  if (!review.isLive || summary.reason !== undefined)
    return { ...summary, obstacles: [], evidence: await pastEvidence(store, review) };

  const findings = gathered ?? NO_FINDINGS;
  const obstacles = obstaclesOf(review, findings, new Date().toISOString());
  const isScheduled = record.state === 'open' && record.store === storeId;
  const {
    applied = 0,
    refused = 0,
    silent = 0,
    lost = 0,
  } = findings.witnesses.get(OWN_QUESTION) ?? {};
  const progress: Progress = {
    obstacles,
    rejectionCount: gathered?.rejectionCount,
    waitsFor: `It waits ${obstacles.length > 0 ? describeObstacles(obstacles) : nextFor(summary, isScheduled)}.`,
    evidence: gathered && {
      proven: missingProof(review, gathered).length === 0,
      readers: { applied, refused, silent, lost },
      checks: checksIn(review, gathered.runs),
    },
  };
  return { ...summary, ...progress };
}

function nextFor({ holdEndsAt, stage, stages }: Proposal, isScheduled: boolean): string {
  if (isScheduled)
    return 'to start by itself: in a moment, or once no other rollout changes the same platforms';
  // A stage with a proof names its hold among the obstacles, so with none of those, its hold is over.
  if (holdEndsAt)
    return stages[stage - 1]?.proof
      ? 'a moment, and then goes on by itself'
      : 'for its hold to end';
  return `for someone to ${stage < stages.length ? 'advance' : 'land'} it`;
}

/** That on which its last proven stage ended, or the checks of one that was stopped. */
async function pastEvidence(store: Store, review: Review): Promise<Evidence | undefined> {
  const { id, record } = review;
  if (!begunStages(record).some(({ proof }) => proof)) return undefined;
  const ended = record.endedStages?.findLast(({ stage }) => record.stages[stage - 1]?.proof);
  const checks = checksIn(review, await runsOf(store, id, record));
  if (record.state === 'landed' && ended)
    return { proven: !ended.isOverridden, readers: ended.witnesses, checks };
  const refused = await store.rejections.count(id, record.startedAt as number);
  return { proven: false, readers: { applied: 0, refused, silent: 0, lost: 0 }, checks };
}

function checksIn({ record }: Review, runs: readonly CheckRun[]): CheckEvidence[] {
  return checksOf(begunStages(record)).map((id) => {
    const { check, answers = [] } = runs.find((each) => each.id === id) ?? {};
    const latest = answers.at(-1) ?? { result: 'unknown', error: 'it has not answered yet' };
    return { id, ...latest, min: check?.min, max: check?.max, history: answers };
  });
}
