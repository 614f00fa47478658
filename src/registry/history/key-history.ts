import { showCases } from '../../core/conditions/choose.js';
import { invalidRequest, StemmaError } from '../../core/errors.js';
import { findFlag } from '../../core/insight/flags.js';
import { versionOf } from '../../core/model/names.js';
import type { ReadTarget } from '../../core/read.js';
import { equalTask } from '../../json/equal.js';
import { parsePointer } from '../../json/pointer.js';
import { isObject, type JsonValue, type Slot } from '../../json/value.js';
import type { LoggedCommit } from '../../store/commit.js';
import { quote } from '../../support/text.js';
import type { PageQuery } from '../../wire/history.js';
import { runWithinMemory } from '../memory-guard.js';
import { DEFAULT_PAGE, historyOf, overlayHistoryOf, versionNamedBy } from './list-commits.js';
import { locate, pastValue, type Timeline } from './read-past.js';

const MOST_EXAMINED = 200;

export interface KeyCommit extends LoggedCommit {
  readonly from?: JsonValue;
  readonly to?: JsonValue;
  /** An old value has been dropped, so the history ends here, and this commit may not have changed the key. */
  readonly forgotten?: true;
}

export interface KeyHistory {
  /** Newest first. */
  readonly commits: KeyCommit[];
  /** The `before` with which to go on, if older commits have not been examined. */
  readonly next?: number;
}

/** The commits that changed an output at a path, which is dotted or a JSON Pointer. */
export async function keyHistoryOf(
  timeline: Timeline,
  target: ReadTarget,
  path: string,
  page: PageQuery,
): Promise<KeyHistory> {
  const id = await versionNamedBy(timeline, target);
  const exact = { ...target, selector: versionOf(id) };
  const outputAt = async (at: number): Promise<Slot> => {
    const located = await locate(timeline, { ...exact, at }).catch(unlessAbsent);
    // Before an environment was made, its readers had the plain output.
    const found =
      located ??
      (await locate(timeline, { ...exact, environment: undefined, at }).catch(unlessAbsent));
    return found && versionOf(found.id) === exact.selector
      ? runWithinMemory(found.entry.withCasesOnce())
      : undefined;
  };
  const commits = await historyOf(timeline, exact, { ...page, limit: MOST_EXAMINED + 1 });
  return keep(commits, outputAt, path, page);
}

/** The same for what an overlay itself says. */
export async function overlayKeyHistoryOf(
  timeline: Timeline,
  id: string,
  path: string,
  page: PageQuery,
): Promise<KeyHistory> {
  const commits = await overlayHistoryOf(timeline, id, { ...page, limit: MOST_EXAMINED + 1 });
  return keep(commits, (at) => pastValue(timeline, at, 'overlay', id), path, page);
}

async function keep(
  all: readonly LoggedCommit[],
  objectAt: (revision: number) => Promise<Slot>,
  path: string,
  { limit = DEFAULT_PAGE }: PageQuery,
): Promise<KeyHistory> {
  if (path.startsWith('/') && !parsePointer(path))
    throw invalidRequest(`${quote(path)} is not a path such as api.retries or /api/retries`);
  async function valueAt(revision: number): Promise<Slot> {
    const object = await objectAt(revision);
    const value = path === '' || !isObject(object) ? object : findFlag(object, path);
    return runWithinMemory(showCases(value));
  }

  const commits: KeyCommit[] = [];
  let to: Slot;
  for (const [index, commit] of all.entries()) {
    const { revision } = commit;
    if (index === MOST_EXAMINED || commits.length === limit) return { commits, next: revision + 1 };
    try {
      // Nothing changes it between two of these commits, so one's old value is the next one's new.
      if (index === 0) to = await valueAt(revision);
      const from = await valueAt(revision - 1);
      if (!(await runWithinMemory(equalTask(from, to)))) commits.push({ ...commit, from, to });
      to = from;
    } catch (error) {
      if (!(error instanceof StemmaError && error.code === 'forgotten')) throw error;
      return { commits: [...commits, { ...commit, to, forgotten: true }] };
    }
  }
  return { commits };
}

function unlessAbsent(error: unknown): undefined {
  if (!(error instanceof StemmaError && error.code === 'not_found')) throw error;
}
