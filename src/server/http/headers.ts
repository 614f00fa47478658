import type { Engine } from '../../registry/engine.js';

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
