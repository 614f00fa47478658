import type { JsonObject } from '../json/value.js';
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
}

export interface ResolvedDocument {
  /** As saved, directives included. */
  readonly content: JsonObject;
  /** Its references as written: each once, in document order. */
  readonly dependencies: readonly string[];
  readonly output: JsonObject;
}

export function commitResult({ after, changed }: Plan): CommitResult {
  return {
    ok: true,
    revision: after.revision,
    changedCount: changed.length,
    changed: changed.slice(0, MOST_CHANGED_IDS),
  };
}

export function resolvedDocument({ document, output }: Entry): ResolvedDocument {
  const dependencies = referencesOf(document).map(({ text }) => text);
  return { content: document.content, dependencies, output };
}
