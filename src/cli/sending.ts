import type { Api } from '../client/api.js';
import { ApiError, unlessMissing } from '../client/http.js';
import { savedBy, saving } from '../core/model/changes.js';
import { parseStage } from '../core/proposals/stage-text.js';
import { asWarning, MOST_WARNINGS } from '../core/warnings/mistakes.js';
import { codesIn, refuseCodes, refuseIfAny } from '../core/warnings/refuse.js';
import { yamlMistakes } from '../core/warnings/scalars.js';
import { doubtsOf } from '../json/doubts.js';
import { MAX_YAML_BYTES } from '../json/limits.js';
import { commentsIn } from '../json/source/comments.js';
import { isWorthKeeping, type Source } from '../json/source/source.js';
import { EMPTY_OBJECT } from '../json/value.js';
import { formatSize, listSome } from '../support/text.js';
import type { Change, CommitRequest, CommitResult, Warning } from '../wire/commits.js';
import type { Proposal } from '../wire/proposals.js';
import type { WriteOptions } from './options.js';
import { CliError, tell } from './terminal.js';

/**
 * Commits changes that were read from files, with the warnings that only their YAML shows.
 *
 * @param remarks Those that only the command can know of.
 */
export async function sendChanges(
  api: Api,
  request: CommitRequest & { readonly changes: readonly Change[] },
  options: WriteOptions,
  remarks: Pick<CommitResult, 'warnings' | 'notices'> = {},
): ReturnType<Api['commitWithPosition']> {
  const { notices = [] } = remarks;
  const own = [...(remarks.warnings ?? []), ...(await yamlWarnings(api, request.changes))];
  const codes = codesIn(options.failOn);
  refuseCodes(codes, { warnings: own, notices });
  // It must not land, but the server's warnings are wanted too.
  const isRefused = options.strict && own.length > 0;
  const sent = await commitOrPropose(
    api,
    request,
    isRefused ? { ...options, dryRun: true, strict: false } : options,
  );
  const warnings = [...own, ...(sent.result.warnings ?? [])].slice(0, MOST_WARNINGS);
  if (isRefused) refuseIfAny(warnings);
  const more = {
    ...(own.length > 0 && { warnings }),
    ...(notices.length > 0 && { notices: [...(sent.result.notices ?? []), ...notices] }),
  };
  return { ...sent, result: { ...sent.result, ...more } };
}

export async function commitOrPropose(
  api: Api,
  request: CommitRequest | { readonly revert: number; readonly merge?: boolean },
  options: WriteOptions,
): ReturnType<Api['commitWithPosition']> {
  const { propose: id, stage, abortAfter, notBefore } = options;
  if (id !== undefined) {
    const earlier = await unlessMissing(api.proposal(id));
    const result = await api
      .propose(id, { ...request, stages: stage?.map(parseStage), abortAfter, notBefore }, options)
      .catch(inFlags);
    if (earlier && 'digest' in result) warnOfReplacing(earlier, result);
    return { result, position: undefined };
  }
  try {
    if (!('revert' in request)) return await api.commitWithPosition(request, options);
    return {
      result: await api.revert(request.revert, { ...options, merge: request.merge }),
      position: undefined,
    };
  } catch (error) {
    return inFlags(error);
  }
}

/** The server speaks of fields and routes. */
export function inFlags(error: unknown): never {
  if (!(error instanceof ApiError)) throw error;
  const message = error.message
    .replace('send it as a proposal', 'to propose it, add --propose NAME')
    .replace('send it with "restart"', 'add --restart')
    .replace('add "merge"', 'add --merge')
    .replace(/"holdSeconds" must be .*/, 'it can be held for up to 30 days');
  throw message === error.message ? error : new CliError(message);
}

/** It is easy to take a second `set --propose` for an addition to the first. */
function warnOfReplacing(earlier: Proposal, now: Proposal): void {
  if (earlier.seed !== now.seed || earlier.digest === now.digest) return;
  const hasLostStages = earlier.stages.length > 0 && now.stages.length === 0;
  const ending = hasLostStages
    ? '; it now has no stages, and so will land for everyone at once'
    : '';
  tell(
    `warning: this replaces all that ${listSome(earlier.authors)} had proposed as ${now.id}${ending}`,
  );
}

/**
 * Adds their files' text to the changes: on request, or where the server already keeps some.
 *
 * @param sources By id.
 */
export async function withSources(
  api: Api,
  changes: readonly Change[],
  sources: ReadonlyMap<string, Source>,
  { comments, strict }: { readonly comments?: boolean; readonly strict?: boolean },
): Promise<Change[]> {
  const kept =
    comments || ![...sources.values()].some(isWorthKeeping) ? new Set() : await api.sourceIds();
  const bare: string[] = [];
  const sent = changes.map((change) => {
    const [id = '', content] = savedBy(change) ?? [];
    const source = sources.get(id);
    if (!content || !source) return change;
    if (!(comments || (kept.has(id) && isWorthKeeping(source)))) {
      if (isWorthKeeping(source) && commentsIn(source.text).length > 0) bare.push(id);
      return change;
    }
    if (source.format === 'json' || Buffer.byteLength(source.text) <= MAX_YAML_BYTES)
      return saving(id, content, source);
    const cause = `${id} is over ${formatSize(MAX_YAML_BYTES)} of YAML`;
    if (strict) throw new CliError(`${cause}; without --strict, only its value would be sent`);
    tell(`warning: ${cause}, so only its value is sent`);
    return change;
  });
  if (bare.length > 0)
    tell(
      `note: the comments of ${listSome(bare, 3)} are not sent; add --comments to keep them on the server`,
    );
  return sent;
}

async function yamlWarnings(api: Api, changes: readonly Change[]): Promise<Warning[]> {
  const warnings: Warning[] = [];
  for (const change of changes) {
    const [id, content] = savedBy(change) ?? [];
    // The server sees a source for itself.
    if (!id || !content || 'source' in change || doubtsOf(content).length === 0) continue;
    const stored = await unlessMissing(api.saved(id));
    const mistakes = yamlMistakes(content, stored?.content ?? EMPTY_OBJECT);
    warnings.push(...mistakes.map((mistake) => asWarning(id, mistake)));
  }
  return warnings;
}
