// Takes redundant overrides out.

import { isObject, type JsonObject } from '../../json/value.js';
import { groupBy } from '../../support/collections.js';
import type { Task } from '../../support/task.js';
import type { LeftAlone } from '../../wire/upkeep.js';
import { StemmaError } from '../errors.js';
import { kindOfDocument } from '../kinds/source.js';
import type { Document } from '../model/document.js';
import { type Snapshot, savedDocument } from '../model/snapshot.js';
import { plan } from '../planning/plan.js';
import { type Rewrites, type Rolling, type Writer, whyLeft, writableIds } from './documents.js';
import { overridesOf, type Path } from './overrides.js';

/** It goes on until none is left, since taking out a doubtful one can make another redundant. */
export function* fixOverrides(
  start: Snapshot,
  writer: Writer,
  platform?: string,
  rolling: readonly Rolling[] = [],
): Task<Rewrites> {
  const ids = yield* writableIds(start, writer, platform);
  const documents = new Map<string, JsonObject>();
  let left: LeftAlone[] = [];
  let snapshot = start;
  for (let isDone = false; !isDone; ) {
    const trimmed = new Map<string, JsonObject>();
    const doubts: [id: string, path: Path][] = [];
    left = [];
    for (const id of ids) {
      const { redundant, doubtful } = yield* overridesOf(snapshot, id, rolling);
      const reason = whyLeft(snapshot, writer, id);
      if (reason === undefined) for (const path of doubtful) doubts.push([id, path]);
      if (redundant.length === 0) continue;
      if (reason === undefined) trimmed.set(id, without(contentOf(snapshot, id), redundant));
      else left.push({ id, reason });
    }
    for (const [id, content] of trimmed) documents.set(id, content);
    if (doubts.length > 0) snapshot = (yield* planRewrites(snapshot, trimmed)).after;

    isDone = true;
    for (const [id, path] of doubts) {
      const next = yield* unchangedWithout(snapshot, id, path);
      if (!next) continue;
      snapshot = next;
      documents.set(id, contentOf(next, id));
      isDone = false;
    }
  }
  return { documents, left };
}

/** The store without one key, if no output would differ. */
export function* unchangedWithout(
  snapshot: Snapshot,
  id: string,
  path: Path,
): Task<Snapshot | undefined> {
  try {
    const content = without(contentOf(snapshot, id), [path]);
    const { after, changed, overlaid } = yield* planRewrites(snapshot, new Map([[id, content]]));
    const isSame =
      changed.length === 0 && [...overlaid.values()].every(({ deltas }) => deltas.ids.length === 0);
    return isSame ? after : undefined;
  } catch (error) {
    if (error instanceof StemmaError) return undefined;
    throw error;
  }
}

function planRewrites(
  snapshot: Snapshot,
  documents: Rewrites['documents'],
): ReturnType<typeof plan> {
  return plan(
    snapshot,
    Array.from(documents, ([key, value]) => ({ kind: kindOfDocument(key), key, value })),
  );
}

function contentOf(snapshot: Snapshot, id: string): JsonObject {
  return (savedDocument(snapshot, id) as Document).content;
}

/** An object that only led to those keys goes with them. */
function without(object: JsonObject, paths: readonly Path[]): JsonObject {
  const kept = new Map(object);
  for (const [key, own] of groupBy(paths, ([first]) => first as string)) {
    const member = object.get(key);
    const below = own.map((path) => path.slice(1));
    const rest =
      isObject(member) && below.every(({ length }) => length > 0) && without(member, below);
    if (rest && rest.size > 0) kept.set(key, rest);
    else kept.delete(key);
  }
  return kept;
}
