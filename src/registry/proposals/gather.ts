// Gathering the evidence on a rollout, from the list of readers and the answers of checks.

import { DEFAULT_EVERY_SECONDS } from '../../core/checks.js';
import type { ProposalRecord } from '../../core/kinds/proposal.js';
import { MOST_REJECTIONS } from '../../core/limits.js';
import { formatPlatformInEnv, platformOf, splitPlatformInEnv } from '../../core/model/names.js';
import { type CheckFact, type Findings, questionsAt } from '../../core/proposals/proof.js';
import type { Review } from '../../core/proposals/review.js';
import { begunStages, checksOf } from '../../core/proposals/stages.js';
import { Tally, type Witness } from '../../core/proposals/witnesses.js';
import type { CheckRun } from '../../store/checks.js';
import type { Connection } from '../../store/database.js';
import type { Store } from '../../store/store.js';
import { ANSWER_MS } from '../checks/ask.js';
import type { Reference } from '../readers/delivery.js';
import type { Readers } from '../readers/readers.js';
import type { Change, Sighting } from '../readers/survey.js';

/** An orphan was last seen when it was sent the candidate. Those that were sent it just after that are not new. */
const SENDING_MS = 2000;
const ASKING_SLACK_MS = ANSWER_MS + 5000;

const REFUSAL: Witness = {
  verdict: 'refused',
  hasApplied: false,
  appliedForSeconds: 0,
  joinedAt: 0,
  seenAt: 0,
};

export interface Gathered extends Findings {
  readonly runs: readonly CheckRun[];
  readonly rejectionCount: number;
  /** Whether some reader that it changes has just lost its server. */
  readonly hasOrphans: boolean;
}

export async function gather(
  {
    store,
    storeId,
    readers,
  }: { readonly store: Store; readonly storeId: string; readonly readers: Readers },
  review: Review,
  change: Change,
  heldSeconds: number,
): Promise<Gathered> {
  const { id, record } = review;
  await readers.refresh();
  const rejections = await store.rejections.list(id, record.startedAt as number, MOST_REJECTIONS);
  const runs = await runsOf(store, id, record);
  const asked = questionsAt(review, record.stage - 1).map((question) => ({
    question,
    tally: new Tally(question.steadySeconds),
  }));
  function count(
    { platform, environment }: Omit<Reference, 'selector'>,
    add: (tally: Tally, isThere: boolean) => void,
  ): void {
    for (const { question, tally } of asked)
      if (question.heeds(platform, environment)) add(tally, question.isThere(environment));
  }

  // A refusal stands though its reader has restarted, or has been dropped from the list.
  const refusers = new Map(
    rejections.flatMap((each) => (each.isReadOnly ? [[each.reader, platformOf(each.id)]] : [])),
  );
  const unlisted = new Map(refusers);
  const now = Date.now();
  let hasOrphans = false;
  await readers.survey(change, (sighting) => {
    const { name, reference, instance, mayWrite } = sighting.reader;
    const isRefuser =
      refusers.has(name) &&
      refusers.get(name) === formatPlatformInEnv(reference.platform, reference.environment);
    if (isRefuser && !mayWrite) unlisted.delete(name);
    // One that has gone, and whose version the change deletes, could never come back to try it.
    if (instance === undefined || (sighting.wouldFail && sighting.presence === 'gone')) return;
    hasOrphans ||= sighting.presence === 'orphaned';
    const witness = mayWrite ? undefined : isRefuser ? REFUSAL : witnessOf(sighting, review, now);
    count(reference, (tally, isThere) => {
      if (isThere) tally.addAffected(mayWrite, sighting.wouldFail);
      if (witness) tally.add(witness, isThere);
    });
  });
  for (const platformInEnv of unlisted.values()) {
    const [platform, environment] = splitPlatformInEnv(platformInEnv);
    count({ platform, environment }, (tally, isThere) => {
      if (isThere) tally.addAffected();
      tally.add(REFUSAL, isThere);
    });
  }
  // A backup holds no readers or refusals, so after a restore an empty list does not show that there are none.
  if (record.store !== storeId) for (const { tally } of asked) tally.addAffected();

  return {
    heldSeconds,
    witnesses: new Map(asked.map(({ question, tally }) => [question.key, tally.finish()])),
    checks: factsIn(runs, record),
    runs,
    rejectionCount: rejections.length,
    hasOrphans,
  };
}

/** Nothing unless it was sent the candidate in this rollout. */
function witnessOf(
  { reader, presence, hasCandidate }: Sighting,
  { id, record }: Review,
  now: number,
): Witness | undefined {
  const { sent, state, hasLeft, stateAt, joinedAt, server } = reader;
  const isOfThisRound =
    sent.revision >= (record.startedAt as number) || (presence === 'live' && hasCandidate);
  if (sent.proposal !== id || !isOfThisRound) return undefined;
  if (state === 'refused') return REFUSAL;
  const hasApplied = state === 'applied';
  let verdict: Witness['verdict'] =
    presence === 'live' && hasApplied && hasCandidate ? 'applied' : 'silent';
  if (presence === 'gone') verdict = hasLeft && hasApplied ? 'left' : 'lost';
  const seenAt = reader.seenAt + (server === undefined ? 0 : SENDING_MS);
  return {
    verdict,
    hasApplied,
    appliedForSeconds: Math.max(0, now - stateAt) / 1000,
    joinedAt,
    seenAt,
  };
}

export async function runsOf(
  store: Store,
  id: string,
  record: ProposalRecord,
  transaction?: Connection,
): Promise<CheckRun[]> {
  const isAsked = record.startedAt !== undefined && checksOf(begunStages(record)).length > 0;
  return isAsked ? store.checks.runs(id, record.startedAt as number, transaction) : [];
}

export function factsIn(
  runs: readonly CheckRun[],
  { since }: ProposalRecord,
): Map<string, CheckFact> {
  const facts = new Map<string, CheckFact>();
  for (const { id, check, answers, ageMs, afterHold } of runs) {
    const latest = answers.at(-1);
    // While no server runs, a pass must not stay good for ever.
    const isRecent =
      ageMs <= (check?.everySeconds ?? DEFAULT_EVERY_SECONDS) * 1000 + ASKING_SLACK_MS;
    if (latest) facts.set(id, { ...latest, isCurrent: afterHold === since && isRecent });
  }
  return facts;
}
