import { mapTask, sortedTexts } from '../support/collections.js';
import type { Task } from '../support/task.js';
import type { CommitResult } from '../wire/commits.js';
import type { ResolvedDocument } from '../wire/documents.js';
import { impactOf, movesOf } from './insight/impact.js';
import { pageOf } from './insight/whole-change.js';
import { mentionsOf } from './model/document.js';
import { documentOf } from './model/environment.js';
import { idIn } from './model/names.js';
import type { Entry } from './output/entry.js';
import { standsFor } from './planning/plan.js';
import { sees, type Viewer, visibleIds } from './visibility.js';
import { warningsOfBase } from './warnings/base.js';
import type { CheckedPlan } from './warnings/find-warnings.js';
import { MOST_WARNINGS } from './warnings/mistakes.js';

const MOST_CHANGED_IDS = 1000;

export function* commitResult(
  plan: CheckedPlan,
  { dryRun, offset }: { readonly dryRun?: boolean; readonly offset?: number },
  viewer: Viewer,
): Task<CommitResult> {
  const { before, after } = plan;
  const plain = visibleIds(viewer, plan.changed);
  const overlaid = new Map<string, readonly string[]>();
  for (const [name, { deltas }] of plan.overlaid) {
    if (viewer.holds(name)) overlaid.set(name, visibleIds(viewer, deltas.ids));
    yield;
  }
  const further =
    plain.length < MOST_CHANGED_IDS ? yield* sortedTexts([...overlaid.values()].flat()) : [];
  const changed = plain
    .slice(0, MOST_CHANGED_IDS)
    .concat(further.slice(0, MOST_CHANGED_IDS - plain.length));

  const names = [...new Set([...before.environments.keys(), ...after.environments.keys()])].sort();
  const reached = yield* mapTask(names, (name) => {
    const isReached =
      overlaid.get(name)?.length ||
      (viewer.holds(name) &&
        plain.some((id) => standsFor(plan, id, name) && sees(viewer, idIn(name, id))));
    return isReached ? name : undefined;
  });
  const result = {
    ok: true,
    revision: (dryRun ? before : after).revision,
    changedCount: [...overlaid.values()].reduce((sum, { length }) => sum + length, plain.length),
    changed,
    ...(names.length > 0 && { reached }),
    ...remarksOn(plan, viewer),
    ...(plan.needs?.length && { needs: plan.needs }),
  } as const;
  if (!dryRun) return result;
  return {
    ...result,
    ...(plan.whole && (yield* pageOf(plan.whole, offset))),
    impact: yield* impactOf(plan, changed),
    moved: yield* movesOf(plan),
  };
}

/** The warnings and notices of a plan, where it has any. */
export function remarksOn(
  plan: CheckedPlan,
  viewer: Viewer,
): Pick<CommitResult, 'warnings' | 'notices'> {
  const warnings = [...warningsOfBase(plan, viewer), ...plan.warnings].slice(0, MOST_WARNINGS);
  const notices = [...(plan.whole?.notices ?? []), ...(plan.notices ?? [])];
  return { ...(warnings.length > 0 && { warnings }), ...(notices.length > 0 && { notices }) };
}

export function* resolvedDocument(entry: Entry): Task<ResolvedDocument> {
  const document = documentOf(entry);
  return {
    content: document.content,
    dependencies: [...mentionsOf(document).keys()],
    output: yield* entry.build(),
  };
}
