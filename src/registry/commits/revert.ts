import { invalidRequest, StemmaError } from '../../core/errors.js';
import { forgetting } from '../../core/kinds/forgetting.js';
import { currentValue, isBookkeeping, isDocument, KINDS } from '../../core/kinds/index.js';
import { formatId, formatPlatformInEnv, platformOf } from '../../core/model/names.js';
import { secretKey } from '../../core/model/secrets.js';
import { findPlatform, type Snapshot } from '../../core/model/snapshot.js';
import type { Write } from '../../core/model/writes.js';
import { altering, type Prepared } from '../../core/planning/prepare.js';
import type { Store } from '../../store/store.js';
import { runInSlices } from '../../support/task.js';
import { listSome } from '../../support/text.js';
import { decodeWrites, loadValue, loadValues } from '../history/encoding.js';
import { clashError, describeClashes, isMergeable, mergeDocuments } from './merge-documents.js';

/**
 * The writes that put back what a commit replaced, provided that its own values still stand.
 *
 * @param merges Whether other keys of its documents may have changed since. They then stay.
 */
export async function prepareRevert(
  store: Store,
  snapshot: Snapshot,
  revision: number,
  merges = false,
): Promise<Prepared> {
  const written = (await store.log.commit(revision)).writes.filter(
    (write) => !isBookkeeping(write),
  );
  if (written.length === 0)
    throw invalidRequest(`revision ${revision} is a step of a proposal; abort that instead`);
  if (written.some(({ kind }) => kind === forgetting.name))
    throw new StemmaError(
      'forgotten',
      `revision ${revision} dropped old values for good, and cannot be reverted`,
    );
  const made = await runInSlices(decodeWrites(written));
  const changed = await runInSlices(altering(snapshot, made));
  refuseIfAny(revision, merges ? changed.filter((write) => !isMergeable(write)) : changed);

  let undo: Write[] = [];
  for (const kind of KINDS.keys()) {
    const keys = made.filter((write) => write.kind === kind).map(({ key }) => key);
    const earlier = await loadValues(store, revision - 1, kind, keys);
    const values = new Map(earlier.map(({ key, value }) => [key, value]));
    undo = undo.concat(keys.map((key) => ({ kind, key, value: values.get(key) })));
  }
  const {
    writes: merged,
    clashes,
    warnings,
  } = await mergeDocuments(undo, {
    ids: new Set(changed.map(({ key }) => key)),
    theirs: snapshot,
    baseOf: (kind, key) => loadValue(store, revision, kind, key),
    byLeaf: true,
  });
  if (clashes.size > 0)
    throw clashError(
      `cannot revert revision ${revision}: ${describeClashes(clashes)} changed again`,
      clashes,
    );
  const wanted = [
    ...withoutPlatformsInUse(snapshot, merged),
    ...(await platformsToRestore(store, snapshot, revision, merged)),
  ];
  const writes = await runInSlices(altering(snapshot, wanted));
  return {
    wanted,
    writes,
    warnings,
    undoes: revision,
    header: { message: `Revert revision ${revision}` },
  };
}

/** A platform that the commit created stays if it has gained other versions, overlays or secrets since. */
function withoutPlatformsInUse(snapshot: Snapshot, undo: readonly Write[]): Write[] {
  const deleted = new Set(undo.filter(({ value }) => value === undefined).map(({ key }) => key));
  return undo.filter(({ kind, key, value }) => {
    if (kind !== 'platform' || value !== undefined) return true;
    for (const there of snapshot.secrets.values())
      if (there.get(key)?.some((each) => !deleted.has(secretKey(each)))) return false;
    for (const { name, overlays } of snapshot.environments.values())
      if (overlays.has(key) && !deleted.has(formatPlatformInEnv(key, name))) return false;
    return findPlatform(snapshot, key)?.listed.every((each) => deleted.has(formatId(key, each)));
  });
}

/** A version that comes back needs its platform, which a later commit may have deleted. */
async function platformsToRestore(
  store: Store,
  snapshot: Snapshot,
  revision: number,
  undo: readonly Write[],
): Promise<Write[]> {
  const names = new Set(
    undo.filter(({ kind }) => kind === 'version').map(({ key }) => platformOf(key)),
  );
  for (const { kind, key } of undo) if (kind === 'platform') names.delete(key);
  const earlier = await loadValues(store, revision - 1, 'platform', [...names]);
  const altered = await runInSlices(altering(snapshot, earlier));
  refuseIfAny(
    revision,
    altered.filter((write) => currentValue(snapshot, write)),
  );
  return altered;
}

function refuseIfAny(revision: number, changed: readonly Write[]): void {
  if (changed.length === 0) return;
  const conflicts = changed.map((write) =>
    isDocument(write) ? write.key : `${write.kind} ${write.key}`,
  );
  const advice = changed.every(isMergeable)
    ? '; to put back only the keys that it changed, add "merge"'
    : '';
  const message = `cannot revert revision ${revision}: ${listSome(conflicts)} changed since${advice}`;
  throw new StemmaError('revision_conflict', message, { conflicts });
}
