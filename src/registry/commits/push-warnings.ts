import { currentValue, isDocument } from '../../core/kinds/index.js';
import { settingsInFull } from '../../core/kinds/settings.js';
import { sourceOfValue } from '../../core/kinds/source.js';
import type { Write } from '../../core/model/writes.js';
import { asWarning, MOST_WARNINGS } from '../../core/warnings/mistakes.js';
import { equalTask } from '../../json/equal.js';
import { formatPointer } from '../../json/pointer.js';
import { lostComments } from '../../json/source/comments.js';
import { isObject, type Slot } from '../../json/value.js';
import type { Store } from '../../store/store.js';
import { groupBy } from '../../support/collections.js';
import { isPauseDue, type Task } from '../../support/task.js';
import type { Warning } from '../../wire/commits.js';
import { loadValues, unlessForgotten } from '../history/encoding.js';
import type { Timeline } from '../history/read-past.js';
import { runWithinMemory } from '../memory-guard.js';

/** Warns where a push puts back what was last pushed, over an edit that was made by other means. */
export async function undoneEdits(
  { snapshot, store }: Timeline,
  writes: readonly Write[],
): Promise<Warning[]> {
  const warnings: Warning[] = [];
  for (const [kind, pushed] of groupBy(writes.filter(isPushable), (write) => write.kind)) {
    const revisions = await store.pushes.overtaken(
      kind,
      pushed.map(({ key }) => key),
    );
    for (const write of pushed) {
      const revision = revisions.get(write.key);
      if (revision === undefined || warnings.length >= MOST_WARNINGS) continue;
      const earlier = await loadValues(store, revision, kind, [write.key]).catch(unlessForgotten);
      if (!earlier) continue;
      const [last] = earlier;
      const live = currentValue(snapshot, write);
      const paths: string[] = [];
      const sides = [last?.value, live, write.value];
      const [was, is, next] = kind === 'settings' ? sides.map(settingsInFull) : sides;
      if (kind !== 'source') await runWithinMemory(findUndone(was, is, next, '', paths));
      else if (losesComments(last?.value, live, write.value)) paths.push('');
      const what =
        kind === 'source'
          ? 'drops comments that were written'
          : `undoes ${is ? 'an edit' : 'a deletion'} that was made`;
      const advice = `this ${what} since the last push; pull${kind === 'source' ? ' --comments' : ''} first to keep that`;
      const subject = kind === 'settings' ? 'the settings' : write.key;
      for (const path of paths)
        warnings.push(asWarning(write.key, { code: 'undoes_live_edit', path, advice }, subject));
    }
  }
  return warnings.concat(await prunedAdditions(store, writes));
}

/** What was added by other means since pushing began, and has never been in a push. */
async function prunedAdditions(store: Store, writes: readonly Write[]): Promise<Warning[]> {
  const deleted = writes.filter((write) => isDocument(write) && write.value === undefined);
  const first = deleted.length > 0 ? await store.pushes.first() : undefined;
  if (first === undefined) return [];
  const advice = 'this deletes what was added since the last push; pull first to keep that';
  const warnings: Warning[] = [];
  for (const [kind, ofKind] of groupBy(deleted, (write) => write.kind)) {
    const recent = await store.records.writtenAfter(
      first,
      kind,
      ofKind.map(({ key }) => key),
    );
    for (const [id, pushedAt] of await store.pushes.overtaken(kind, recent))
      if (pushedAt === 0)
        warnings.push(asWarning(id, { code: 'undoes_live_edit', path: '', advice }));
  }
  return warnings;
}

/** Notes the records that a push left unchanged. They make no commit, but must count as pushed. */
export async function notePush(
  store: Store,
  wanted: readonly Write[],
  revision: number,
): Promise<void> {
  for (const [kind, writes] of groupBy(wanted.filter(isPushable), (write) => write.kind)) {
    // It only serves a later warning, so the push has succeeded even if this fails.
    await store.pushes
      .note(
        kind,
        writes.map(({ key }) => key),
        revision,
      )
      .catch(() => {});
  }
}

function isPushable(write: Write): boolean {
  return (
    write.kind === 'source' ||
    write.kind === 'settings' ||
    (isDocument(write) && Boolean(write.value))
  );
}

function losesComments(last: Slot, live: Slot, next: Slot): boolean {
  return lostComments(sourceOfValue(last), [sourceOfValue(live)], sourceOfValue(next)).length > 0;
}

function* findUndone(
  last: Slot,
  live: Slot,
  next: Slot,
  pointer: string,
  paths: string[],
): Task<void> {
  if (isPauseDue()) yield;
  if (paths.length >= MOST_WARNINGS) return;
  if (isObject(last) && isObject(live) && isObject(next)) {
    for (const key of new Set([...live, ...next].map(([each]) => each)))
      yield* findUndone(
        last.get(key),
        live.get(key),
        next.get(key),
        pointer + formatPointer([key]),
        paths,
      );
  } else if ((yield* equalTask(next, last)) && !(yield* equalTask(next, live))) {
    paths.push(pointer);
  }
}
