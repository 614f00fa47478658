import { versionOf } from '../../core/model/names.js';
import { recallIdOf } from '../../core/read.js';
import type { Engine } from '../../registry/engine.js';
import type { Located } from '../../registry/past.js';

/** What every response carries. */
export function commonHeaders({ snapshot, storeId }: Engine): Record<string, string> {
  return {
    'stemma-revision': String(snapshot.revision),
    'stemma-store': storeId,
    'x-content-type-options': 'nosniff',
  };
}

/** Caches must ask again each time, and shared ones must not keep what took a token to read. */
export function cacheControl(isOpen: boolean): string {
  return isOpen ? 'no-cache' : 'private, no-cache';
}

/** Which version a read selected, and at which revision. */
export function selectionHeaders({ snapshot, entry }: Located): Record<string, string> {
  const recall = recallIdOf(snapshot, entry.id);
  return {
    'stemma-revision': String(snapshot.revision),
    'stemma-version': versionOf(entry.id),
    ...(recall && { 'stemma-recalled': recall }),
  };
}
