import { requireObject } from '../../json/read.js';
import type { Task } from '../../support/task.js';
import { compileDocument, type Document, UNPUBLISHED } from '../model/document.js';
import type { Snapshot } from '../model/snapshot.js';
import type { Write } from '../model/writes.js';
import { cascade } from './cascade.js';
import { updateListings } from './listings.js';
import { relink, type WrittenDocuments } from './relink.js';

export interface Plan {
  readonly before: Snapshot;
  readonly after: Snapshot;
  readonly writes: readonly Write[];
  /** The ids whose output differs, appeared or vanished, sorted. */
  readonly changed: readonly string[];
}

/**
 * The snapshot that the writes lead to, or a `StemmaError` if it would break a rule. The cost is in
 * proportion to what the writes affect. Committing, loading a store and resolving files all use it.
 */
export function* plan(
  before: Snapshot,
  writes: readonly Write[],
  revision = before.revision + 1,
): Task<Plan> {
  const listings = yield* updateListings(before, writes);
  const written = yield* compileDocuments(writes);
  const relinked = yield* relink(before, listings, written);
  const { entries, changed } = yield* cascade(before, relinked, written);
  const { platforms, rules } = listings;
  const after = { revision, platforms, entries, links: relinked.links, rules };
  return { before, after, writes, changed };
}

function* compileDocuments(writes: readonly Write[]): Task<WrittenDocuments> {
  const documents = new Map<string, Document | undefined>();
  for (const { kind, key, value } of writes) {
    if (kind !== 'version') continue;
    if (value === undefined) documents.set(key, undefined);
    else
      documents.set(key, value === null ? UNPUBLISHED : compileDocument(key, requireObject(value)));
    yield;
  }
  return documents;
}
