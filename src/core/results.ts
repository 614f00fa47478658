import type { Task } from '../support/task.js';
import type { CommitResult } from '../wire/commits.js';
import type { ResolvedDocument } from '../wire/documents.js';
import { impactOf, movesOf } from './insight/impact.js';
import { mentionsOf } from './model/document.js';
import type { Entry } from './output/entry.js';
import type { CheckedPlan } from './warnings/review.js';

const MOST_CHANGED_IDS = 1000;

export function* commitResult(plan: CheckedPlan, dryRun = false): Task<CommitResult> {
  const { before, after, changed, warnings } = plan;
  const result = {
    ok: true,
    revision: (dryRun ? before : after).revision,
    changedCount: changed.length,
    changed: changed.slice(0, MOST_CHANGED_IDS),
    ...(warnings.length > 0 && { warnings }),
  } as const;
  return dryRun
    ? { ...result, impact: yield* impactOf(plan), moved: yield* movesOf(plan) }
    : result;
}

export function* resolvedDocument(entry: Entry): Task<ResolvedDocument> {
  const { document } = entry;
  return {
    content: document.content,
    dependencies: [...mentionsOf(document).keys()],
    output: yield* entry.build(),
  };
}
