import { splitEnvironment, versionOf } from '../../core/model/names.js';
import { formatPosition } from '../../core/model/position.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import { type Located, recallIdOf } from '../../core/read.js';
import type { Engine } from '../../registry/commits/engine.js';

/** The headers that a page at another origin may read. */
export const EXPOSED_HEADERS = [
  'ETag',
  'Retry-After',
  'Stemma-Cases',
  'Stemma-Environment',
  'Stemma-Lines',
  'Stemma-Masked',
  'Stemma-Next',
  'Stemma-Noted',
  'Stemma-Position',
  'Stemma-Proposal',
  'Stemma-Recalled',
  'Stemma-Revision',
  'Stemma-Since',
  'Stemma-Stale',
  'Stemma-Store',
  'Stemma-Trial',
  'Stemma-Unpublished',
  'Stemma-Version',
];

/** What every response carries. */
export function commonHeaders({ snapshot, storeId, isInTouch }: Engine): Record<string, string> {
  return {
    'stemma-revision': String(snapshot.revision),
    'stemma-store': storeId,
    ...(!isInTouch && { 'stemma-stale': 'true' }),
    'x-content-type-options': 'nosniff',
  };
}

/** Caches must ask again each time, and shared ones must not keep what took a token to read. */
export function cacheControl(isOpen: boolean): string {
  return isOpen ? 'no-cache' : 'private, no-cache';
}

/** Which state an answer is of. One that was read from the past has a revision, but no position. */
export function revisionHeaders(engine: Engine, snapshot: Snapshot): Record<string, string> {
  const place = engine.placeOf(snapshot);
  return {
    'stemma-revision': String(snapshot.revision),
    ...(place && {
      'stemma-position': formatPosition(place.position),
      // A rewind may come before the answer is sent, which must not pass for one of the new store.
      'stemma-store': place.storeId,
    }),
  };
}

/** Which version a read selected, and in which state. */
export function selectionHeaders(
  engine: Engine,
  { snapshot, entry, id, proposal }: Located,
): Record<string, string> {
  const [plainId, environment] = splitEnvironment(id);
  const recall = recallIdOf(snapshot, plainId);
  return {
    ...revisionHeaders(engine, proposal?.beside ?? snapshot),
    ...(proposal && { 'stemma-proposal': proposal.id }),
    ...(proposal?.isTrial && { 'stemma-trial': 'true' }),
    'stemma-version': versionOf(entry.id),
    ...(environment && { 'stemma-environment': environment }),
    ...(!entry.document.published && { 'stemma-unpublished': id }),
    ...(entry.hasCases && { 'stemma-cases': 'true' }),
    ...(recall && { 'stemma-recalled': recall }),
  };
}
