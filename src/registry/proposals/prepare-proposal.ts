import { hash, randomBytes } from 'node:crypto';
import { invalidRequest, StemmaError } from '../../core/errors.js';
import { ownersOf } from '../../core/kinds/index.js';
import { changeset, changesetValue, inStoredOrder, PROPOSABLE } from '../../core/kinds/proposal.js';
import { checkStages } from '../../core/kinds/stage.js';
import { MAX_PROPOSAL_BYTES } from '../../core/limits.js';
import { type Actor, viewerOf } from '../../core/model/actor.js';
import { checkName } from '../../core/model/names.js';
import { NO_WRITES, type Prepared } from '../../core/planning/prepare.js';
import { noProposal, type Review } from '../../core/proposals/review.js';
import { scopeOf } from '../../core/proposals/scope.js';
import { checksOf } from '../../core/proposals/stages.js';
import { authorsWith, type ProposalTerms, step } from '../../core/proposals/step.js';
import type { CheckedPlan } from '../../core/warnings/find-warnings.js';
import { equalTask } from '../../json/equal.js';
import { measureTask } from '../../json/measure.js';
import { printJsonTask } from '../../json/print.js';
import type { JsonObject } from '../../json/value.js';
import { formatSize } from '../../support/text.js';
import { requireChecks } from '../checks/checks.js';
import { type CheckOptions, planChecked } from '../commits/check-writes.js';
import type { Timeline } from '../history/read-past.js';
import { runWithinMemory } from '../memory-guard.js';
import type { LiveProposals } from './live-proposals.js';

/**
 * Checks the changes for a new or amended proposal, and takes that step. `trial` is their dry run.
 *
 * @param reopened The stale or aborted one that these changes come from.
 */
export async function prepareProposal(
  live: LiveProposals,
  timeline: Timeline,
  id: string,
  asked: Prepared,
  terms: ProposalTerms & CheckOptions,
  actor: Actor,
  reopened?: Review,
): Promise<{ prepared: Prepared; trial: CheckedPlan }> {
  const { snapshot } = timeline;
  const { stages = [], origin, message = asked.header?.message } = terms;
  checkName(id, 'proposal id');
  const odd = asked.writes.find(({ kind }) => !PROPOSABLE.has(kind));
  if (odd) {
    const advice = 'an admin changes that in a commit of its own';
    const what = odd.kind === 'settings' ? 'settings of the store' : `${odd.kind} ${odd.key}`;
    throw invalidRequest(`a proposal cannot change the ${what}; ${advice}`);
  }
  checkStages(stages);
  await requireChecks(timeline.store, checksOf(stages));
  // Before planning, which takes far longer, and again with the sources and merges that it adds.
  await requireSmall(changesetValue({ writes: asked.writes }));
  const trial = await planChecked(timeline, asked, viewerOf(actor), {
    ...terms,
    merge: terms.merge && !asked.undoes,
  });
  if (trial.writes.length === 0) return { prepared: NO_WRITES, trial };

  const writes = await runWithinMemory(inStoredOrder(trial.prepared.writes));
  const changes = changesetValue({ writes, origin });
  await requireSmall(changes);

  const old = changeset.valueIn(snapshot, id) as JsonObject | undefined;
  const review = reopened ?? (old && (await live.find(snapshot, id)));
  if (review && !review.isShownTo(actor)) throw noProposal(id);
  const draft = {
    changes,
    hash: hash('sha256', await runWithinMemory(printJsonTask(changes))),
    isUnchanged: await runWithinMemory(equalTask(changes.get('writes'), old?.get('writes'))),
    owners: ownersOf(writes) as string[],
    scope: await runWithinMemory(scopeOf(trial, authorsWith(actor, review?.record))),
    seed: randomBytes(12).toString('hex'),
  };
  const facts = live.factsAt(snapshot, actor);
  const prepared = step(
    review ?? { id, snapshot },
    { type: reopened ? 'reopen' : 'send', terms: { ...terms, message }, draft },
    facts,
  );
  return { prepared, trial };
}

async function requireSmall(changes: JsonObject): Promise<void> {
  if ((await runWithinMemory(measureTask(changes))).bytes <= MAX_PROPOSAL_BYTES) return;
  const message = `the changes of a proposal are limited to ${formatSize(MAX_PROPOSAL_BYTES)}`;
  throw new StemmaError('too_large', message);
}
