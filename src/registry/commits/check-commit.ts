import { policy } from '../../core/kinds/policy.js';
import { PROPOSABLE } from '../../core/kinds/proposal.js';
import type { Actor } from '../../core/model/actor.js';
import { type Plan, withRecords } from '../../core/planning/plan.js';
import type { Heading, Prepared } from '../../core/planning/prepare.js';
import { type Guard, guardsOver, needsOf, passPolicies } from '../../core/proposals/approvals.js';
import { answerableFor, changedBy } from '../../core/proposals/reach.js';
import type { CheckedPlan } from '../../core/warnings/find-warnings.js';
import { MOST_WARNINGS } from '../../core/warnings/mistakes.js';
import type { Task } from '../../support/task.js';
import { runWithinMemory } from '../memory-guard.js';
import type { CandidatePlan } from '../proposals/candidate-plan.js';
import { consequencesOf } from '../proposals/commit-effects.js';
import type { Present } from '../proposals/review.js';
import { type CheckOptions, planChecked } from './check-writes.js';
import type { Intended } from './intents.js';

export interface CommitOptions extends CheckOptions {
  readonly message?: string;
  readonly author?: string;
  /** Make every check and show the impact, but store nothing. */
  readonly dryRun?: boolean;
  /** Pass the policies without approval, for this reason, which the log keeps. */
  readonly override?: string;
}

export interface CheckedCommit extends CheckedPlan {
  readonly prepared: Prepared;
  readonly header: Heading;
  /** Of the rollouts, as they are after it. */
  readonly candidatePlans: ReadonlyMap<string, CandidatePlan>;
}

/** All that a commit must pass: its checks, then the policies. It then settles the live proposals. */
export async function checkCommit(
  present: Present,
  asked: Intended,
  options: CommitOptions,
  actor: Actor,
): Promise<CheckedCommit> {
  const checked = await planChecked(present, asked, options);
  const guards = await runWithinMemory(guardsOfCommit(checked, actor));
  const needs = asked.isApproved ? [] : needsOf(guards);
  const override = passPolicies(
    options.dryRun ? [] : needs,
    actor,
    options.override,
    adviceFor(checked),
  );
  const { writes, warnings, candidatePlans } = await consequencesOf(
    present.candidates,
    checked,
    guards,
    actor,
  );
  return {
    ...withRecords(checked, writes),
    warnings: [...warnings, ...checked.warnings].slice(0, MOST_WARNINGS),
    needs: options.dryRun ? needs : undefined,
    header: {
      override,
      origin: options.origin,
      ...asked.header,
      message: options.message ?? asked.header?.message,
    },
    candidatePlans: asked.starting ?? candidatePlans,
  };
}

function adviceFor({ writes }: Plan): string {
  return writes.every(({ kind }) => PROPOSABLE.has(kind))
    ? '; send it as a proposal'
    : '; as it cannot be proposed, an admin must override that';
}

function* guardsOfCommit(planned: Plan, actor: Actor): Task<Guard[]> {
  if (policy.list(planned.before).size === 0) return [];
  const reach = yield* answerableFor(planned, yield* changedBy(planned), [actor]);
  return guardsOver(reach, planned.before, planned.after);
}
