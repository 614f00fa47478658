import { equalTask } from '../../json/equal.js';
import { mergeThreeWays } from '../../json/merge.js';
import { parsePointer, valueAt } from '../../json/pointer.js';
import type { Slot } from '../../json/value.js';
import { Comparer } from '../../json/value-changes.js';
import type { Task } from '../../support/task.js';
import { quote } from '../../support/text.js';
import { outputRead } from '../insight/differences.js';
import type { ProposalRecord } from '../kinds/proposal.js';
import { type Actor, isAmong } from '../model/actor.js';
import { idIn, platformOf, splitEnvironment } from '../model/names.js';
import type { Snapshot } from '../model/snapshot.js';
import { deltaIn, type Plan } from '../planning/plan.js';
import type { CoveringPolicy } from './approvals.js';
import { union } from './reach.js';

// Within a policy's `undoSeconds`, those behind a landing may take it back with no approval.

/** Why the actor may not, as far as the policies and the clock tell. */
export function whyNoUndo(
  landed: ProposalRecord,
  secondsAgo: number,
  policies: readonly CoveringPolicy[],
  actor: Actor,
): string | undefined {
  const strict = policies.find(({ terms }) => !terms.undoSeconds || terms.undoSeconds < secondsAgo);
  if (strict)
    return strict.terms.undoSeconds
      ? `the time in which the policy ${strict.id} allows an undo is over`
      : `the policy ${strict.id} allows no undo`;
  const isBehindIt = isAmong(actor, [...landed.authors, ...landed.approvals]);
  return isBehindIt ? undefined : 'only those who sent or approved it may undo it';
}

/** Whether a later value of a document still has all that one commit did to it. */
export function* keepsEdits(before: Slot, landed: Slot, later: Slot): Task<boolean> {
  const merging = { conflicts: [], byLeaf: true };
  // If it has, making those edits once more changes nothing.
  const again = yield* mergeThreeWays(before, landed, later, merging);
  return merging.conflicts.length === 0 && (yield* equalTask(again, later));
}

/** A guarded value that a plan changes to anything but what it was in the past, if there is one. */
export function* findUnrestored(
  planned: Plan,
  past: Snapshot,
  policies: readonly CoveringPolicy[],
): Task<{ id: string; place: string } | undefined> {
  const { before, after, changed, overlaid } = planned;
  const comparer = new Comparer();
  for (const [environment, platforms] of union(policies.map(({ covered }) => covered))) {
    const own = (environment && overlaid.get(environment)?.deltas.ids) || [];
    for (const id of new Set([...changed, ...own.map((each) => splitEnvironment(each)[0])])) {
      yield;
      if (!platforms.has(platformOf(id)) || !deltaIn(planned, id, environment)) continue;
      const old = yield* outputRead(past, id, environment);
      const now = yield* outputRead(before, id, environment);
      for (const { path, to } of yield* comparer.changes(
        now,
        yield* outputRead(after, id, environment),
      )) {
        if (yield* equalTask(to, valueAt(old, parsePointer(path) ?? []))) continue;
        const shown = idIn(environment, id);
        return { id: shown, place: `${shown} at ${quote(path)}` };
      }
    }
  }
  return undefined;
}
