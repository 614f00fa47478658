import { StemmaError } from '../core/errors.js';
import { budgetFor } from '../core/insight/budget.js';
import type { Side } from '../core/insight/export.js';
import { compileDocument, referencesOf } from '../core/model/document.js';
import { formatId, parseReference, splitRevision } from '../core/model/names.js';
import { EMPTY_SNAPSHOT, type Entry, entryOf, type Snapshot } from '../core/model/snapshot.js';
import type { Write } from '../core/model/writes.js';
import { updateListings } from '../core/planning/listings.js';
import { plan } from '../core/planning/plan.js';
import { type Match, requirePlatform, selectEntry, selectId } from '../core/read.js';
import { diff, type PatchOperation, sizeOfPatch } from '../json/diff.js';
import { isObject } from '../json/value.js';
import type { CommitHeader } from '../store/commit.js';
import type { Page } from '../store/log.js';
import type { Store } from '../store/store.js';
import { runInSlices } from '../support/task.js';
import type { Engine } from './engine.js';
import { decodeWrites, loadState, loadValues } from './stored.js';

export interface ReadOptions {
  readonly match?: Match;
  /** Read as things were at this revision. */
  readonly at?: number;
}

export interface PageOptions {
  /** Start below this revision. */
  readonly before?: number;
  /** 50 by default. */
  readonly limit?: number;
}

const DEFAULT_PAGE = 50;

/** A selected entry, in a snapshot that holds at least its ancestors. */
export interface Located {
  readonly snapshot: Snapshot;
  readonly entry: Entry;
}

export function requireRevision({ snapshot }: Engine, revision: number, least = 0): void {
  if (Number.isInteger(revision) && revision >= least && revision <= snapshot.revision) return;
  const message = `there is no revision ${revision}; the store is at ${snapshot.revision}`;
  throw new StemmaError('not_found', message);
}

export async function locate(
  engine: Engine,
  reference: string,
  { match, at }: ReadOptions,
): Promise<Located> {
  const { snapshot } = engine;
  if (at === undefined || at === snapshot.revision) {
    return { snapshot, entry: selectEntry(snapshot, reference, match) };
  }
  requireRevision(engine, at);
  return new Past(engine.store, at, await loadState(engine.store, at, 'recall')).locate(
    reference,
    match,
  );
}

/** Each side is a reference, which `@12` at its end reads at revision 12. */
export async function diffBetween(
  engine: Engine,
  from: string,
  to: string,
  side: Side = 'output',
): Promise<{ patch: PatchOperation[]; entries: readonly Entry[] }> {
  const [before, after] = await Promise.all([read(from), read(to)]);
  const sideOf = (entry: Entry) => (side === 'content' ? entry.document.content : entry.output);
  const patch = diff(sideOf(before), sideOf(after));
  budgetFor('the patch')(sizeOfPatch(patch));
  return { patch, entries: [before, after] };

  async function read(text: string): Promise<Entry> {
    const [reference, at] = splitRevision(text);
    return (await locate(engine, reference, { at })).entry;
  }
}

/** The commits that wrote a version or changed its output, newest first. It may since be deleted. */
export async function historyOf(
  engine: Engine,
  reference: string,
  page: PageOptions,
): Promise<CommitHeader[]> {
  const { snapshot, store } = engine;
  const { platform, selector } = parseReference(reference);
  // Its platform may be gone too, and with it the scheme that says whether a "v" is dropped.
  const ids = [formatId(platform, selector), formatId(platform, selector.replace(/^v/, ''))];
  const [known] = await store.state.writtenAfter(0, 'version', ids);
  return store.log.history(known ?? selectEntry(snapshot, reference).id, pageOf(engine, page));
}

/** All commits, newest first. */
export function logOf(engine: Engine, page: PageOptions): Promise<CommitHeader[]> {
  return engine.store.log.page(pageOf(engine, page));
}

/** The log may be ahead of the snapshot, and must not show a revision that cannot be read yet. */
function pageOf(
  { snapshot }: Engine,
  { before = Number.POSITIVE_INFINITY, limit = DEFAULT_PAGE }: PageOptions,
): Page {
  return { before: Math.min(before, snapshot.revision + 1), limit };
}

/** Reads from the log just what one output needed at one revision, and resolves that. */
class Past {
  readonly #listings = new Map<string, Pick<Snapshot, 'platforms'>>();
  readonly #writes: Write[] = [];

  constructor(
    private readonly store: Store,
    private readonly revision: number,
    private readonly recalls: readonly Write[],
  ) {}

  async locate(reference: string, match: Match | undefined): Promise<Located> {
    const id = await this.#select(reference, match);
    const needed = new Set([id]);
    for (const next of needed) {
      const [write] = await loadValues(this.store, this.revision, 'version', [next]);
      if (!write)
        throw new Error(`${next} was listed at revision ${this.revision}, but not stored`);
      this.#writes.push(write);
      if (!isObject(write.value)) continue;
      for (const { text } of referencesOf(compileDocument(next, write.value))) {
        needed.add(await this.#select(text));
      }
    }
    const writes = [...this.#writes, ...this.recalls];
    const { after } = await runInSlices(plan(EMPTY_SNAPSHOT, writes, this.revision));
    return { snapshot: after, entry: entryOf(after, id) };
  }

  async #select(reference: string, match?: Match): Promise<string> {
    const { platform, selector } = parseReference(reference);
    const listing = this.#listings.get(platform) ?? (await this.#loadListing(platform));
    this.#listings.set(platform, listing);
    return selectId(requirePlatform(listing, platform), selector, match);
  }

  async #loadListing(name: string): Promise<Pick<Snapshot, 'platforms'>> {
    const platform = await loadValues(this.store, this.revision, 'platform', [name]);
    const versions = await runInSlices(
      decodeWrites(await this.store.state.outlineAt(this.revision, name)),
    );
    this.#writes.push(...platform);
    return runInSlices(updateListings(EMPTY_SNAPSHOT, [...platform, ...versions, ...this.recalls]));
  }
}
