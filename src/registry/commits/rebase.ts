// What a commit does about the documents that were written after the revision that it started from.

import { StemmaError } from '../../core/errors.js';
import { ADMIN_KINDS } from '../../core/kinds/index.js';
import { STORE } from '../../core/kinds/settings.js';
import { platformOf, splitPlatformInEnv } from '../../core/model/names.js';
import { altering, type Prepared } from '../../core/planning/prepare.js';
import { groupBy } from '../../support/collections.js';
import { listSome } from '../../support/text.js';
import { loadValue } from '../history/encoding.js';
import type { Timeline } from '../history/read-past.js';
import { runWithinMemory } from '../memory-guard.js';
import { clashError, describeClashes, isMergeable, mergeDocuments } from './merge-documents.js';

export async function rebase(
  timeline: Timeline,
  prepared: Prepared,
  baseRevision: number,
  merges = false,
): Promise<Prepared> {
  const { snapshot, store } = timeline;
  if (baseRevision > snapshot.revision) {
    const message = `"baseRevision" is ${baseRevision}, but the store is only at ${snapshot.revision}`;
    throw new StemmaError('revision_conflict', message);
  }
  for (const { kind, key } of prepared.wanted.filter(
    (write) => write.kind === 'secret' || ADMIN_KINDS.some(({ name }) => name === write.kind),
  )) {
    if ((await store.records.writtenAfter(baseRevision, kind, [key])).length === 0) continue;
    const message = `someone else has changed the ${kind} ${key} since revision ${baseRevision}; look at it again`;
    throw new StemmaError('revision_conflict', message, { conflicts: [`${kind} ${key}`] });
  }
  const ids = new Set<string>();
  for (const [kind, writes] of groupBy(
    prepared.wanted.filter(isMergeable),
    (write) => write.kind,
  )) {
    const keys = writes.map(({ key }) => key);
    for (const id of await store.records.writtenAfter(baseRevision, kind, keys)) ids.add(id);
  }
  if (ids.size === 0) return prepared;

  // What has been added to a platform cannot outlast it.
  const deleted = new Set(
    prepared.writes.flatMap(({ kind, key, value }) => (kind === 'platform' && !value ? key : [])),
  );
  const isDeleted = (id: string) =>
    id !== STORE && deleted.has(splitPlatformInEnv(platformOf(id))[0]);
  const conflicts = merges ? [...ids].filter(isDeleted) : [...ids];
  if (conflicts.length > 0) {
    const names = conflicts.map((id) => (id === STORE ? 'the settings' : id));
    const message = `${listSome(names)} changed after revision ${baseRevision}`;
    throw new StemmaError('revision_conflict', message, { conflicts });
  }

  const {
    writes: wanted,
    clashes,
    warnings,
  } = await mergeDocuments(prepared.wanted, {
    ids,
    theirs: snapshot,
    baseOf: (kind, key) => loadValue(store, baseRevision, kind, key),
  });
  if (clashes.size > 0)
    throw clashError(
      `${describeClashes(clashes)} changed differently after revision ${baseRevision}`,
      clashes,
    );
  return {
    ...prepared,
    wanted,
    writes: await runWithinMemory(altering(snapshot, wanted)),
    warnings,
  };
}
