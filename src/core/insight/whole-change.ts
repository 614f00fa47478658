import { measureTask } from '../../json/measure.js';
import type { ValueChange } from '../../json/value-changes.js';
import { isPauseDue, type Task } from '../../support/task.js';
import type { CommitResult } from '../../wire/commits.js';
import { MAX_DERIVED_BYTES } from '../limits.js';
import { idIn } from '../model/names.js';
import { entryIn } from '../model/snapshot.js';
import type { Entry } from '../output/entry.js';
import type { Plan } from '../planning/plan.js';
import { sees, type Viewer } from '../visibility.js';
import { type Differences, differencesOf } from './differences.js';
import { baseIn, type Edits, editsOf, notableWrites } from './edits.js';

const PAGE = 1000;
const MOST_HEIRS = 20;

/** All that a plan writes and does, as far as one viewer may see it. */
export interface WholeChange extends Edits, Partial<Differences> {
  readonly movedHeirs?: CommitResult['movedHeirs'];
}

export function* wholeChangeOf(planned: Plan, viewer: Viewer): Task<WholeChange> {
  const writes = notableWrites(planned.writes, viewer);
  return {
    ...(yield* editsOf(writes, (write) => baseIn(planned.before, write))),
    ...(yield* differencesOf(planned, viewer)),
    movedHeirs: yield* movedHeirsOf(planned, viewer),
  };
}

/** The fields of a result, from an offset into both lists. Very large values make a page shorter. */
export function* pageOf(whole: WholeChange, offset = 0): Task<Partial<CommitResult>> {
  const { edits, differences, comparedWith, movedHeirs } = whole;
  const length = Math.max(edits.length, differences?.length ?? 0);
  let end = offset;
  for (let bytes = 0; end < Math.min(length, offset + PAGE) && bytes < MAX_DERIVED_BYTES; end++)
    bytes += (yield* bytesOf(edits[end])) + (yield* bytesOf(differences?.[end]));
  const page = edits.slice(offset, end);
  const added = page.flatMap(({ key }) => (Object.hasOwn(comparedWith, key) ? key : []));
  return {
    edits: page,
    editCount: edits.length,
    differences: differences?.slice(offset, end),
    differenceCount: differences?.length,
    ...(added.length > 0 && {
      comparedWith: Object.fromEntries(added.map((key) => [key, comparedWith[key] ?? null])),
    }),
    movedHeirs,
  };
}

function* bytesOf(change: ValueChange | undefined): Task<number> {
  let bytes = change?.path.length ?? 0;
  for (const value of [change?.from, change?.to])
    if (value) bytes += (yield* measureTask(value)).bytes;
  return bytes;
}

/** The outputs that stay as they are, though one of their references selects another version. */
function* movedHeirsOf(planned: Plan, viewer: Viewer): Task<WholeChange['movedHeirs']> {
  const { before, after } = planned;
  if (before.links === after.links && before.overlayLinks === after.overlayLinks) return undefined;
  const ids: string[] = [];
  for (const [name, { renewed, deltas }] of [[undefined, planned] as const, ...planned.overlaid]) {
    for (const slot of renewed) {
      if (isPauseDue()) yield;
      const { id } = after.entries.at(slot) as Entry;
      if (deltas.has(id) || !sees(viewer, idIn(name, id))) continue;
      const was = entryIn(before, id, name);
      const now = entryIn(after, id, name);
      // In an environment, only an overlay's own references are news.
      if (name !== undefined && !now?.document.overlay) continue;
      const hasMoved = [...(now?.parents ?? [])].some(
        ([reference, parent]) => (was?.parents.get(reference) ?? parent).id !== parent.id,
      );
      if (hasMoved) ids.push(idIn(name, id));
    }
  }
  return ids.length > 0 ? { count: ids.length, ids: ids.slice(0, MOST_HEIRS).sort() } : undefined;
}
