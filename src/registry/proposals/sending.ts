import { hash, randomBytes } from 'node:crypto';
import { StemmaError } from '../../core/errors.js';
import { ownersOf } from '../../core/kinds/index.js';
import {
  changeset,
  changesetValue,
  checkStages,
  PROPOSABLE,
  type ProposalRecord,
  proposal,
} from '../../core/kinds/proposal.js';
import { MAX_PROPOSAL_BYTES } from '../../core/limits.js';
import { type Actor, isAmong } from '../../core/model/actor.js';
import { requireEnvironment } from '../../core/model/environment.js';
import { checkName } from '../../core/model/names.js';
import { NO_WRITES, type Prepared } from '../../core/planning/prepare.js';
import { scopeOf, storedScope } from '../../core/proposals/scope.js';
import type { CheckedPlan } from '../../core/warnings/find-warnings.js';
import { canonical } from '../../json/canonical.js';
import { equalTask } from '../../json/equal.js';
import { measureTask } from '../../json/measure.js';
import { fromPlain } from '../../json/plain.js';
import { printJsonTask } from '../../json/print.js';
import type { JsonObject } from '../../json/value.js';
import { sortTask } from '../../support/collections.js';
import { runAtOnce } from '../../support/task.js';
import { formatSize } from '../../support/text.js';
import type { Stage } from '../../wire/proposals.js';
import { type CheckOptions, planChecked } from '../commits/check-writes.js';
import { runWithinMemory } from '../memory-guard.js';
import { conflict, nextDigest, type Present, Review } from './review.js';

const MOST_LIVE = 100;

export interface Sending extends CheckOptions {
  readonly message?: string;
  readonly stages?: readonly Stage[];
  readonly abortAfter?: number;
  /** Amend it even if it is rolling, which takes its readers back to the store. */
  readonly restart?: boolean;
}

/** Opens or amends a proposal. `trial` is the dry run of its changes. */
export async function prepareSending(
  present: Present,
  id: string,
  asked: Prepared,
  sending: Sending,
  actor: Actor,
): Promise<{ prepared: Prepared; trial: CheckedPlan }> {
  const { snapshot } = present;
  const { message = '', stages = [], abortAfter, origin } = sending;
  checkName(id, 'proposal id');
  const odd = asked.writes.find(({ kind }) => !PROPOSABLE.has(kind));
  if (odd) {
    const advice = 'an admin changes that in a commit of its own';
    throw new StemmaError(
      'invalid_request',
      `a proposal cannot change the ${odd.kind} ${odd.key}; ${advice}`,
    );
  }
  checkStages(stages);
  // Before planning, which takes far longer, and again with the sources and merges that it adds.
  await requireSmall(changesetValue({ writes: asked.writes }));
  const trial = await planChecked(present, asked, sending);
  if (trial.writes.length === 0) return { prepared: NO_WRITES, trial };

  // In one order, so that the same changes in another are no amendment.
  const writes = await runWithinMemory(
    sortTask(trial.prepared.writes, ({ kind, key }) => `${key} ${kind}`),
  );
  const value = changesetValue({ writes, origin });
  await requireSmall(value);

  const live =
    changeset.find(snapshot, id) && (await Review.require(present.candidates, id, actor));
  if (live && !live.mayAmend(actor))
    throw new StemmaError(
      'forbidden',
      `amending ${id} needs the right to write all that it writes now`,
    );
  if (!live && changeset.list(snapshot).size >= MOST_LIVE)
    throw conflict(`${MOST_LIVE} proposals are open or rolling; land or abort some first`);

  const old = live?.record;
  const planText = (terms: Sending) =>
    canonical(fromPlain([terms.stages ?? [], terms.abortAfter ?? null]));
  const isSame =
    old !== undefined &&
    old.reason === undefined &&
    runAtOnce(planText(old)) === runAtOnce(planText(sending)) &&
    (await runWithinMemory(
      equalTask(value.get('writes'), (changeset.valueIn(snapshot, id) as JsonObject).get('writes')),
    ));
  if (isSame && old.message === message) return { prepared: NO_WRITES, trial };
  if (old?.state === 'rolling' && !sending.restart)
    throw conflict(
      `${id} is rolling; to take its readers back to the store and amend it, send it with "restart"`,
    );

  const seed = old?.seed ?? randomBytes(12).toString('hex');
  const content =
    hash('sha256', await runWithinMemory(printJsonTask(value))) + runAtOnce(planText(sending));
  const others = (old?.authors ?? []).filter((author) => !isAmong(author, [actor]));
  const authors = [...others, actor];
  const record: ProposalRecord = {
    state: 'open',
    message,
    stage: 0,
    stages,
    abortAfter,
    seed,
    digest: isSame ? old.digest : nextDigest(old?.digest ?? seed, content),
    authors,
    approvals: [],
    owners: ownersOf(writes) as string[],
    reached: storedScope(await runWithinMemory(scopeOf(trial, authors))),
  };
  const records = [proposal.write(id, record), changeset.write(id, value)];
  for (const [index, { environments = [] }] of stages.entries())
    for (const name of environments)
      requireEnvironment(snapshot.environments, name, `stage ${index + 1}: `);
  const header = { message: `${old ? 'Amend' : 'Propose'} ${id}${message && `: ${message}`}` };
  return { prepared: { wanted: records, writes: records, header }, trial };
}

async function requireSmall(changes: JsonObject): Promise<void> {
  if ((await runWithinMemory(measureTask(changes))).bytes <= MAX_PROPOSAL_BYTES) return;
  const message = `the changes of a proposal are limited to ${formatSize(MAX_PROPOSAL_BYTES)}`;
  throw new StemmaError('too_large', message);
}
