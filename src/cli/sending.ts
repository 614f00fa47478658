import type { Api } from '../client/api.js';
import { unlessMissing } from '../client/http.js';
import { savedBy } from '../core/model/changes.js';
import { refuseIfAny } from '../core/warnings/review.js';
import { yamlSlips } from '../core/warnings/scalars.js';
import { asWarning, MOST_WARNINGS } from '../core/warnings/slips.js';
import { doubtsOf } from '../json/doubts.js';
import { EMPTY_OBJECT } from '../json/value.js';
import type { Change, CommitRequest, Warning } from '../wire/commits.js';
import type { WriteOptions } from './options.js';

/** Commits changes that were read from files, with the warnings that only their YAML shows. */
export async function sendChanges(
  api: Api,
  request: CommitRequest,
  options: WriteOptions,
): ReturnType<Api['commitWithPosition']> {
  const own = await yamlWarnings(api, request.changes);
  // It must not land, but the server's warnings are wanted too.
  const isRefused = options.strict && own.length > 0;
  const sent = await api.commitWithPosition(request, isRefused ? { dryRun: true } : options);
  const warnings = [...own, ...(sent.result.warnings ?? [])].slice(0, MOST_WARNINGS);
  if (isRefused) refuseIfAny(warnings);
  return own.length > 0 ? { ...sent, result: { ...sent.result, warnings } } : sent;
}

async function yamlWarnings(api: Api, changes: readonly Change[]): Promise<Warning[]> {
  const warnings: Warning[] = [];
  for (const change of changes) {
    const [id, content] = savedBy(change) ?? [];
    if (!id || !content || doubtsOf(content).length === 0) continue;
    const stored = await unlessMissing(api.saved(id));
    const slips = yamlSlips(content, stored?.content ?? EMPTY_OBJECT);
    warnings.push(...slips.map((slip) => asWarning(id, slip)));
  }
  return warnings;
}
