import type { JsonObject } from '../json/value.js';
import type { Task } from '../support/task.js';
import { type Impact, impactOf, type Move, movesOf } from './insight/impact.js';
import { referencesOf } from './model/document.js';
import type { Entry } from './model/snapshot.js';
import type { Plan } from './planning/plan.js';

const MOST_CHANGED_IDS = 1000;

export interface CommitResult {
  readonly ok: true;
  /** The new revision, or the current one if nothing had to change. */
  readonly revision: number;
  readonly changedCount: number;
  /** The ids whose output differs, appeared or vanished: sorted, and cut at 1,000. */
  readonly changed: readonly string[];
  /** In a dry run: how the first 100 of those outputs would change. */
  readonly impact?: readonly Impact[];
  /** In a dry run: how `latest` and each major version's range would move. */
  readonly moved?: readonly Move[];
}

export interface RecallResult extends CommitResult {
  /** The ids that still select a recalled version of the platform directly. */
  readonly stuck: readonly string[];
}

export interface ResolvedDocument {
  /** As saved, directives included. */
  readonly content: JsonObject;
  /** Its references as written: each once, in document order. */
  readonly dependencies: readonly string[];
  readonly output: JsonObject;
}

export function* commitResult(plan: Plan, dryRun = false): Task<CommitResult> {
  const { before, after, changed } = plan;
  const result = {
    ok: true,
    revision: (dryRun ? before : after).revision,
    changedCount: changed.length,
    changed: changed.slice(0, MOST_CHANGED_IDS),
  } as const;
  return dryRun
    ? { ...result, impact: yield* impactOf(plan), moved: yield* movesOf(plan) }
    : result;
}

export function resolvedDocument({ document, output }: Entry): ResolvedDocument {
  const dependencies = referencesOf(document).map(({ text }) => text);
  return { content: document.content, dependencies, output };
}
