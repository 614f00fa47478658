import { invalidRequest, StemmaError } from '../../core/errors.js';
import { wholeChangeOf } from '../../core/insight/whole-change.js';
import { KINDS } from '../../core/kinds/index.js';
import { sourceOfValue } from '../../core/kinds/source.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import type { Write } from '../../core/model/writes.js';
import { refuseExposure } from '../../core/placeholder-exposure.js';
import { emptyPlan, type Plan, plan } from '../../core/planning/plan.js';
import type { Prepared } from '../../core/planning/prepare.js';
import { remarksOn } from '../../core/results.js';
import { ALL_SEEING, type Viewer } from '../../core/visibility.js';
import { expressionsOff } from '../../core/warnings/expressions.js';
import { type CheckedPlan, findWarnings } from '../../core/warnings/find-warnings.js';
import { guardsLeftBehind, orphanedOverrides } from '../../core/warnings/left-behind.js';
import { keysLostByHeirs } from '../../core/warnings/lost-keys.js';
import { lostParents } from '../../core/warnings/lost-parents.js';
import { MOST_WARNINGS } from '../../core/warnings/mistakes.js';
import { codesIn, refuseCodes, refuseIfAny } from '../../core/warnings/refuse.js';
import { unsetSecrets } from '../../core/warnings/secrets.js';
import type { Source } from '../../json/source/source.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { enforceContracts } from '../contracts/enforce.js';
import type { Timeline } from '../history/read-past.js';
import { runWithinMemory, ShortOfMemory } from '../memory-guard.js';
import { fitSources } from '../sources/keep-comments.js';
import { throwWithLine } from '../sources/refused-line.js';
import { undoneEdits } from './push-warnings.js';
import { rebase } from './rebase.js';

export interface CheckOptions {
  /** Refuse the commit if a document that it touches was written after this revision. */
  readonly baseRevision?: number;
  /** Instead, merge with what was written since, and refuse only where both changed one place. */
  readonly merge?: boolean;
  /** Refuse the commit if there are warnings. */
  readonly strict?: boolean;
  /** Refuse the commit if it has a warning or a notice with one of these codes. */
  readonly failOn?: string | readonly string[];
  /** Marks the push of a folder, which is warned when it undoes an edit made by other means. */
  readonly origin?: 'push';
}

/** Whether `planChecked` will look up what earlier commits wrote. */
export function checksNeedLog({ baseRevision, origin }: CheckOptions): boolean {
  return baseRevision !== undefined || origin !== undefined;
}

/** Plans new writes, with all the checks that a commit already in the log does not need again. */
export async function planChecked(
  timeline: Timeline,
  asked: Prepared,
  writer: Viewer,
  { baseRevision, merge, strict, origin }: CheckOptions = {},
): Promise<CheckedPlan & { readonly prepared: Prepared }> {
  if (merge && baseRevision === undefined) throw invalidRequest('"merge" needs a "baseRevision"');
  const before = timeline.snapshot;
  const prepared =
    baseRevision === undefined ? asked : await rebase(timeline, asked, baseRevision, merge);
  await checkWrites(before, prepared.writes);
  const { writes, warnings: outgrown, notices } = await fitSources(before, prepared);
  if (writes.length === 0) return { ...emptyPlan(before), warnings: [], prepared };

  // The rights that count for a proposal are those of its author, and not of whoever lands it.
  const planned = await planFor(prepared.isApproved ? ALL_SEEING : writer, before, writes);
  await enforceContracts(planned);
  const undone = origin === 'push' ? await undoneEdits(timeline, prepared.writes) : [];
  const { warnings: mistakes, notices: doubts = [] } = await runWithinMemory(findWarnings(planned));
  const unset = await runWithinMemory(unsetSecrets(planned, writer));
  const lost = await runWithinMemory(keysLostByHeirs(planned, writer));
  const warnings = [
    ...(prepared.warnings ?? []),
    ...outgrown,
    ...undone,
    ...mistakes,
    ...lost,
    ...unset,
  ].slice(0, MOST_WARNINGS);
  if (strict) refuseIfAny(warnings);
  return {
    ...planned,
    warnings,
    notices: [
      ...(prepared.notices ?? []),
      ...notices,
      ...doubts,
      ...lostParents(planned),
      ...guardsLeftBehind(planned),
      ...(await runWithinMemory(orphanedOverrides(planned, writer))),
      ...(await runWithinMemory(expressionsOff(planned))),
    ],
    prepared,
  };
}

/** Plans what someone asks for, also if that is only to be looked at. */
export async function planFor(
  writer: Viewer,
  before: Snapshot,
  writes: readonly Write[],
): Promise<Plan> {
  function sourceOf(id: string): Source | undefined {
    const write = writes.find(({ kind, key }) => kind === 'source' && key === id);
    return sourceOfValue(write ? write.value : before.sources.get(id));
  }
  const planned = await runWithinMemory(plan(before, writes)).catch((error: unknown) =>
    throwWithLine(error, sourceOf),
  );
  await runWithinMemory(refuseExposure(planned, writer));
  return planned;
}

/** Adds all that a plan writes and does, as a viewer may see it. Refuses it if that shows what `failOn` names. */
export async function withWholeChange<Checked extends CheckedPlan>(
  planned: Checked,
  viewer: Viewer,
  failOn?: CheckOptions['failOn'],
): Promise<Checked> {
  const codes = codesIn(failOn);
  const shown = { ...planned, whole: await runWithinMemory(wholeChangeOf(planned, viewer)) };
  refuseCodes(codes, remarksOn(shown, viewer));
  return shown;
}

/** Those of the checks that can refuse writes which once passed them all. */
export async function planAgain(before: Snapshot, writes: readonly Write[]): Promise<Plan> {
  await checkWrites(before, writes);
  const planned = await runWithinMemory(plan(before, writes));
  await enforceContracts(planned);
  return planned;
}

/** Whether a check has refused the writes themselves, rather than failed to be made. */
export function isVerdict(error: unknown): error is StemmaError {
  return (
    error instanceof StemmaError &&
    error.code !== 'unavailable' &&
    !(error instanceof ShortOfMemory)
  );
}

/** The checks that need no plan, such as that of locks. */
export function checkWrites(before: Snapshot, writes: readonly Write[]): Promise<void> {
  return runWithinMemory(askEachKind(before, writes));
}

function* askEachKind(before: Snapshot, writes: readonly Write[]): Task<void> {
  for (const write of writes) {
    for (const kind of KINDS.values()) kind.check?.(before, write);
    if (isPauseDue()) yield;
  }
}
