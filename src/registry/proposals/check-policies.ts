import { policy } from '../../core/kinds/policy.js';
import { PROPOSABLE } from '../../core/kinds/proposal.js';
import type { Actor } from '../../core/model/actor.js';
import { type Plan, withRecords } from '../../core/planning/plan.js';
import {
  approvalRequired,
  type CoveringPolicy,
  needsOfWrite,
  passUnless,
  policiesOver,
} from '../../core/proposals/approvals.js';
import { answerableFor, changedBy } from '../../core/proposals/reach.js';
import { grantEffects } from '../../core/warnings/grant-effects.js';
import { MOST_WARNINGS } from '../../core/warnings/mistakes.js';
import { unmeetablePolicies } from '../../core/warnings/unmeetable-policy.js';
import type { Task } from '../../support/task.js';
import { requireChecks } from '../checks/checks.js';
import type { CheckedCommit, CommitOptions } from '../commits/hooks.js';
import type { Intended } from '../commits/intents.js';
import { runWithinMemory } from '../memory-guard.js';
import type { CandidatePlan } from './candidate-plan.js';
import { effectsOf } from './commit-effects.js';
import type { LiveProposals } from './live-proposals.js';
import { checkUndo } from './undo-window.js';

export interface Advance extends Intended {
  /** The candidate of a proposal that starts to roll, so that it need not be planned twice. */
  readonly starting?: ReadonlyMap<string, CandidatePlan>;
}

/** Refuses a commit that lacks approvals. To one that passes, it adds what happens to the live proposals. */
export async function checkPolicies(
  live: LiveProposals,
  commit: CheckedCommit,
  { dryRun, override: reason }: CommitOptions,
  actor: Actor,
): Promise<CheckedCommit> {
  const { isApproved, starting, undoes }: Advance = commit.prepared;
  for (const { kind, key } of commit.writes)
    if (kind === policy.name)
      await requireChecks(
        live.engine.store,
        policy.find(commit.after, key)?.canary?.proof?.checks ?? [],
      );
  const over = await runWithinMemory(policiesOverCommit(commit, actor));
  const undo = undoes ? await checkUndo(live.engine.store, commit, undoes, over, actor) : undefined;
  // Nobody has approved an undo, so other proposals must take it for a commit under no policy.
  const policies = undo?.isAllowed ? [] : over;
  const needs = isApproved ? [] : needsOfWrite(policies);
  const advice = (undo?.reason ? `, as ${undo.reason}` : '') + adviceFor(commit);
  const override = passUnless(
    dryRun || needs.length === 0 ? undefined : approvalRequired(needs, advice),
    actor,
    reason,
  );
  const { writes, warnings, candidatePlans } = await effectsOf(live, commit, policies, actor);
  const whole = withRecords(commit, writes);
  live.ready.set(whole.after, starting ?? candidatePlans);
  return {
    ...whole,
    warnings: [...warnings, ...commit.warnings].slice(0, MOST_WARNINGS),
    notices: [
      ...(commit.notices ?? []),
      ...grantEffects(
        commit,
        () => Array.from(live.engine.keyring.people(), ({ person }) => person),
        actor,
      ),
      ...unmeetablePolicies(commit, () => live.engine.keyring.list(), actor),
    ],
    needs: dryRun ? needs : undefined,
    header: { override, ...commit.header },
  };
}

function adviceFor({ writes }: Plan): string {
  return writes.every(({ kind }) => PROPOSABLE.has(kind))
    ? '; send it as a proposal'
    : '; as it cannot be proposed, an admin must override that';
}

export function* policiesOverCommit(planned: Plan, actor: Actor): Task<CoveringPolicy[]> {
  if (policy.list(planned.before).size === 0) return [];
  const reach = yield* answerableFor(planned, yield* changedBy(planned), [actor]);
  return policiesOver(reach, planned.before, planned.after);
}
