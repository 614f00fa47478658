import { requireObject } from '../../json/read.js';
import { sortedTexts } from '../../support/collections.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { compileDocument } from '../model/compile.js';
import { type Document, referencesOf, UNPUBLISHED } from '../model/document.js';
import { Entries } from '../model/entries.js';
import { entryOf, type Snapshot } from '../model/snapshot.js';
import type { Write } from '../model/writes.js';
import type { Entry } from '../output/entry.js';
import { cascade } from './cascade.js';
import { Deltas } from './deltas.js';
import { updateListings } from './listings.js';
import { relink, type WrittenDocuments } from './relink.js';

export interface Plan {
  readonly before: Snapshot;
  readonly after: Snapshot;
  readonly writes: readonly Write[];
  /** The ids whose output differs, appeared or vanished, sorted. */
  readonly changed: readonly string[];
  /** By each of those ids, where. */
  readonly deltas: Deltas;
}

export function emptyPlan(snapshot: Snapshot): Plan {
  return {
    before: snapshot,
    after: snapshot,
    writes: [],
    changed: [],
    deltas: new Deltas(Entries.NONE),
  };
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
  const { entries, deltas } = yield* cascade(before.entries, relinked, written);
  const { platforms, rules } = listings;
  const after = { revision, platforms, entries, links: relinked.links, rules };
  return { before, after, writes, changed: yield* sortedTexts(deltas.ids), deltas };
}

/** The entry that an id would have after the writes. Its heirs are not looked at. */
export function* preview(before: Snapshot, writes: readonly Write[], id: string): Task<Entry> {
  const written = yield* compileDocuments(writes);
  const relinked = yield* relink(before, yield* updateListings(before, writes), written);
  const ancestors = new Set([id]);
  for (const next of ancestors) {
    for (const { text } of referencesOf(written.get(next) ?? entryOf(before, next).document))
      ancestors.add(relinked.links.targetOf(text));
    if (isPauseDue()) yield;
  }
  return entryOf(yield* cascade(before.entries, relinked, written, ancestors), id);
}

function* compileDocuments(writes: readonly Write[]): Task<WrittenDocuments> {
  const documents = new Map<string, Document | undefined>();
  for (const { kind, key, value } of writes) {
    if (kind !== 'version') continue;
    if (value === undefined) documents.set(key, undefined);
    else if (value === null) documents.set(key, UNPUBLISHED);
    else documents.set(key, yield* compileDocument(key, requireObject(value)));
    if (isPauseDue()) yield;
  }
  return documents;
}
