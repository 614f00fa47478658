import { StemmaError } from '../core/errors.js';
import { formatId, parseId, splitId } from '../core/model/names.js';
import type { Change as ExactChange } from '../core/planning/stage.js';
import {
  listingOf,
  type Match,
  type PlatformListing,
  platformsByName,
  selectEntry,
} from '../core/read.js';
import {
  type CommitResult,
  commitResult,
  type ResolvedDocument,
  resolvedDocument,
} from '../core/results.js';
import { JsonError } from '../json/errors.js';
import { fromPlain, toPlain } from '../json/plain.js';
import { requireObject } from '../json/read.js';
import type { JsonObject } from '../json/value.js';
import { type CommitOptions, Engine } from './engine.js';

/** A document is given as a plain object, or as an exact one from `parseJson`. */
export type Change = ExactChange<object>;

export interface RegistryOptions {
  /** A SQLite file, created if need be, or `:memory:`. */
  readonly db: string;
}

export interface ReadOptions {
  readonly match?: Match;
}

/**
 * Opens a registry inside this process, with no HTTP.
 *
 * @example
 * const registry = await openRegistry({ db: 'stemma.db' });
 * await registry.put('core/1.0.0', { timeout: 30 });
 * await registry.put('ios/2.0.0', { '@extends': 'core/^1.0.0', theme: 'dark' });
 * registry.get('ios/latest'); // { timeout: 30, theme: 'dark' }
 */
export async function openRegistry({ db }: RegistryOptions): Promise<Registry> {
  return new Registry(await Engine.open(db));
}

/** Reads answer from memory. Whatever is declined throws a `StemmaError` and stores nothing. */
export class Registry {
  /** @internal */
  readonly engine: Engine;

  /** @internal */
  constructor(engine: Engine) {
    this.engine = engine;
  }

  get revision(): number {
    return this.engine.snapshot.revision;
  }

  /** Every platform, by name. */
  list(): PlatformListing[] {
    return platformsByName(this.engine.snapshot).map(listingOf);
  }

  /** The output as a plain object, with numbers rounded as `JSON.parse` would round them. */
  get(reference: string, options?: ReadOptions): Record<string, unknown> {
    return toPlain(this.read(reference, options).output) as Record<string, unknown>;
  }

  /** The selected document and its output, as exact values. */
  read(reference: string, { match }: ReadOptions = {}): ResolvedDocument & { id: string } {
    const entry = selectEntry(this.engine.snapshot, reference, match);
    return { id: entry.id, ...resolvedDocument(entry) };
  }

  async put(id: string, content: object, options?: CommitOptions): Promise<CommitResult> {
    return this.commit([{ op: 'put', ...parseId(id), content }], options);
  }

  /** Deletes `platform/version`, or a whole `platform`. */
  delete(id: string, options?: CommitOptions): Promise<CommitResult> {
    const [platform, version] = splitId(id);
    return this.commit([{ op: 'delete', platform, version }], options);
  }

  /** Applies all of the changes or none. Only the end state is checked. */
  async commit(changes: readonly Change[], options?: CommitOptions): Promise<CommitResult> {
    const exact = changes.map(toExactChange);
    return commitResult(await this.engine.commit(() => exact, options));
  }

  close(): Promise<void> {
    return this.engine.close();
  }
}

function toExactChange(change: Change): ExactChange {
  if (change.op !== 'put') return change;
  const id = formatId(change.platform, change.version);
  return { ...change, content: copyExactly(id, change.content) };
}

/** A copy, so that the caller's later edits cannot reach the snapshot. */
function copyExactly(id: string, content: object): JsonObject {
  try {
    return requireObject(fromPlain(content));
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    throw new StemmaError(error.code, `${id}: ${error.message}`, { id });
  }
}
