import { StemmaError } from '../../core/errors.js';
import type { AdminKind } from '../../core/kinds/kind.js';
import { isOverlayId, saving } from '../../core/model/changes.js';
import { parseId, platformOf } from '../../core/model/names.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import {
  type Prepared,
  prepare,
  prepareDeletedEnvironment,
  prepareRecord,
} from '../../core/planning/prepare.js';
import { requireEntry, requireOverlay } from '../../core/read.js';
import { JsonError, requireObject } from '../../json/errors.js';
import { applyJsonPatch, applyMergePatch, PatchError } from '../../json/patch.js';
import { fromEnvelope } from '../../json/plain.js';
import type { JsonObject, JsonValue } from '../../json/value.js';
import type { Connection } from '../../store/database.js';
import type { Store } from '../../store/store.js';
import type { Change } from '../../wire/commits.js';
import { requireRevision } from '../history/read-past.js';
import { runWithinMemory } from '../memory-guard.js';
import { prepareRevert } from './revert.js';

/** Writes, perhaps with a condition that only the database can check. */
export interface Intended extends Prepared {
  /** Asked in the transaction that is to store them. If it says no, the intent is asked again. */
  stillHolds?(transaction: Connection): Promise<boolean>;
}

/** Decides what to write, given the newest state. It runs again if another commit comes first. */
export interface Intent {
  (snapshot: Snapshot): Promise<Intended>;
  /** It goes by the snapshot alone, and so can be given one whose commit is not stored yet. */
  readonly needsNoLog?: boolean;
}

/** Says of an intent that it never looks at the log. */
export function withoutLog(intent: Intent): Intent {
  return Object.assign(intent, { needsNoLog: true });
}

/** An intent that does something more around another, without looking at the log. */
export function around(inner: Intent, outer: Intent): Intent {
  return Object.assign(outer, { needsNoLog: inner.needsNoLog });
}

export function changing(
  changes:
    | readonly Change[]
    | ((snapshot: Snapshot) => Change | Promise<Change | readonly Change[]>),
): Intent {
  const intent: Intent = async (snapshot) =>
    runWithinMemory(
      prepare(snapshot, typeof changes === 'function' ? [await changes(snapshot)].flat() : changes),
    );
  return typeof changes === 'function' ? intent : withoutLog(intent);
}

export type PatchType = 'json-patch' | 'merge-patch';

/** The change that a patch makes to a version's document, or to an overlay. */
export async function patched(
  snapshot: Snapshot,
  id: string,
  type: PatchType,
  patch: JsonValue,
): Promise<Change> {
  let content: JsonObject;
  if (isOverlayId(id)) content = requireOverlay(snapshot, id);
  else content = requireEntry(snapshot, platformOf(id), parseId(id).version).document.content;
  try {
    const apply = type === 'json-patch' ? applyJsonPatch : applyMergePatch;
    return saving(id, requireObject(await runWithinMemory(apply(content, patch))));
  } catch (error) {
    if (error instanceof JsonError)
      throw new StemmaError(error.code, `${id}: ${error.message}`, { id });
    if (!(error instanceof PatchError)) throw error;
    throw new StemmaError(
      error.conflicts ? 'patch_conflict' : 'invalid_request',
      `${id}: ${error.message}`,
      { id },
    );
  }
}

/** Saves an admin's record or, without terms, deletes it. The terms are copied at once. */
export function savingRecord(kind: AdminKind, id: string, terms?: object): Intent {
  // An `id` comes with each record of a listing, which may be saved again as it is.
  const fields = Object.entries(terms ?? {}).filter(
    ([name, each]) => name !== 'id' && each !== undefined,
  );
  const value = terms && naming(id, () => fromEnvelope(new Map(fields)));
  return (snapshot) => runWithinMemory(prepareRecord(snapshot, kind, id, value));
}

/** Says whose JSON it was, if that is refused. */
export function naming<Result>(id: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    throw new StemmaError(error.code, `${id}: ${error.message}`, { id });
  }
}

export function deletingEnvironment(name: string): Intent {
  return async (snapshot) => prepareDeletedEnvironment(snapshot, name);
}

export function reverting(store: Store, revision: number, merges?: boolean): Intent {
  return async (snapshot) => {
    requireRevision(snapshot, revision, 1);
    return prepareRevert(store, snapshot, revision, merges);
  };
}
