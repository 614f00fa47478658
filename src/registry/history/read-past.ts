import { StemmaError } from '../../core/errors.js';
import { RULES } from '../../core/kinds/index.js';
import { STORE, settingsOfValue } from '../../core/kinds/settings.js';
import { compileDocument } from '../../core/model/compile.js';
import { referencesOf, UNPUBLISHED } from '../../core/model/document.js';
import { formatPlatformInEnv, idIn, platformOf } from '../../core/model/names.js';
import { labelOf, type SecretName, secretKey } from '../../core/model/secrets.js';
import { EMPTY_SNAPSHOT, entryIn, type Snapshot } from '../../core/model/snapshot.js';
import { looksLikeDate } from '../../core/model/when.js';
import type { Write } from '../../core/model/writes.js';
import type { Entry } from '../../core/output/entry.js';
import { updateListings } from '../../core/planning/listings.js';
import { plan } from '../../core/planning/plan.js';
import { vocabularyOf } from '../../core/planning/settings.js';
import {
  type Located,
  locateIn,
  type ReadTarget,
  requirePlatform,
  selectId,
  targetOf,
} from '../../core/read.js';
import { isObject } from '../../json/value.js';
import type { Store } from '../../store/store.js';
import { runInSlices } from '../../support/task.js';
import { quote } from '../../support/text.js';
import { decodeWrites, loadState, loadValue, loadValues } from './encoding.js';

/** The present, and the log that led to it. */
export interface Timeline {
  readonly snapshot: Snapshot;
  readonly store: Store;
}

export function requireRevision(now: Snapshot, revision: number, least = 0): void {
  if (Number.isInteger(revision) && revision >= least && revision <= now.revision) return;
  const hint = looksLikeDate(revision)
    ? '. A number is always a revision; write a date as YYYY-MM-DD, such as 2026-03-04'
    : '';
  const message = `there is no revision ${revision}; the store is at ${now.revision}${hint}`;
  throw new StemmaError('not_found', message);
}

/**
 * For whatever reads the store as it was at a revision. A database that was rewound before this
 * server could notice would otherwise give its last state for all the revisions that it has lost.
 */
export async function readPast<Result>(
  { snapshot, store }: Timeline,
  revision: number,
  read: () => Promise<Result>,
): Promise<Result> {
  requireRevision(snapshot, revision);
  const before = await store.status(revision);
  if (before.head >= revision) {
    const result = await read();
    if ((await store.status(revision)).time === before.time) return result;
  }
  throw new StemmaError('unavailable', 'the database has been rewound; try again');
}

export async function locate(timeline: Timeline, target: ReadTarget): Promise<Located> {
  const { snapshot, store } = timeline;
  const { at = snapshot.revision } = target;
  if (at === snapshot.revision) return locateIn(snapshot, target);
  return readPast(timeline, at, async () => {
    let rules: Write[] = [];
    for (const { name, movesRanges } of RULES) {
      if (movesRanges) rules = rules.concat(await loadState(store, at, name));
    }
    return new Past(store, at, rules).locate(target);
  });
}

/** The value that one record had at a revision. */
export async function pastValue(
  timeline: Timeline,
  revision: number,
  kind: string,
  key: string,
): Promise<Write['value']> {
  return readPast(timeline, revision, () => loadValue(timeline.store, revision, kind, key));
}

/** Reads from the log just what one output needed at one revision, and resolves that. */
class Past {
  readonly #listings = new Map<string, Pick<Snapshot, 'platforms'>>();
  readonly #writes: Write[] = [];

  /** @param rules Those that have a part in selecting versions. */
  constructor(
    private readonly store: Store,
    private readonly revision: number,
    private readonly rules: readonly Write[],
  ) {}

  async locate(target: ReadTarget): Promise<Located> {
    const id = await this.#select(target);
    const lineage = await this.#loadLineage(target.environment);
    const settings = await loadValues(this.store, this.revision, 'settings', [STORE]);
    const terms = settingsOfValue(settings[0]?.value);
    const secrets = new Map<string, SecretName>();
    const needed = new Set([id]);
    const overlaid = new Set<string>();
    for (const next of needed) {
      const writes = await loadValues(this.store, this.revision, 'version', [next]);
      if (writes.length === 0)
        throw new Error(`${next} was listed at revision ${this.revision}, but not stored`);
      const platform = platformOf(next);
      if (lineage.length > 0 && !overlaid.has(platform)) {
        const ids = lineage.map((name) => formatPlatformInEnv(platform, name));
        writes.push(...(await loadValues(this.store, this.revision, 'overlay', ids)));
        overlaid.add(platform);
      }
      this.#writes.push(...writes);
      const { platforms } = this.#listings.get(platform) as Pick<Snapshot, 'platforms'>;
      const vocabulary = vocabularyOf({ platforms, settings: terms }, platform);
      for (const { key, value } of writes) {
        const document = isObject(value)
          ? await runInSlices(compileDocument(key, value, vocabulary))
          : UNPUBLISHED;
        for (const secret of document.secrets) secrets.set(labelOf(secret), secret);
        for (const { text } of referencesOf(document))
          needed.add(await this.#select(targetOf(text)));
      }
    }
    const keys = [...secrets.values()].flatMap((secret) =>
      [undefined, ...lineage].map((environment) => secretKey({ ...secret, environment })),
    );
    // An old value may have been forgotten, so only those are loaded that a document names.
    const values =
      keys.length > 0 ? await loadValues(this.store, this.revision, 'secret', keys) : [];
    const writes = [...settings, ...this.#writes, ...values, ...this.rules];
    const { after } = await runInSlices(plan(EMPTY_SNAPSHOT, writes, { revision: this.revision }));
    const { environment } = target;
    return {
      snapshot: after,
      entry: entryIn(after, id, environment) as Entry,
      id: idIn(environment, id),
    };
  }

  /** The names of an environment and its ancestors. */
  async #loadLineage(name: string | undefined): Promise<string[]> {
    if (name === undefined) return [];
    const [write] = await loadValues(this.store, this.revision, 'environment', [name]);
    if (!isObject(write?.value))
      throw new StemmaError(
        'not_found',
        `there was no environment ${quote(name)} at revision ${this.revision}`,
      );
    this.#writes.push(write);
    return [name, ...(await this.#loadLineage(write.value.get('parent') as string | undefined))];
  }

  async #select({ platform, selector, match }: ReadTarget): Promise<string> {
    const listing = this.#listings.get(platform) ?? (await this.#loadListing(platform));
    this.#listings.set(platform, listing);
    return selectId(requirePlatform(listing, platform), selector, match);
  }

  async #loadListing(name: string): Promise<Pick<Snapshot, 'platforms'>> {
    const platform = await loadValues(this.store, this.revision, 'platform', [name]);
    const versions = await runInSlices(
      decodeWrites(await this.store.records.versionsAt(this.revision, name)),
    );
    this.#writes.push(...platform);
    return runInSlices(updateListings(EMPTY_SNAPSHOT, [...platform, ...versions, ...this.rules]));
  }
}
