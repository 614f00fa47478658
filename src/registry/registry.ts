import { StemmaError } from '../core/errors.js';
import { type Explanation, explain } from '../core/insight/explain.js';
import type { Side } from '../core/insight/export.js';
import { type Dependent, dependentsOf, type Graph, graphOf } from '../core/insight/graph.js';
import { stuckAfter } from '../core/insight/impact.js';
import { formatId, parseId, splitId } from '../core/model/names.js';
import type { Contract, Recall } from '../core/model/rules.js';
import { listRules } from '../core/planning/rules.js';
import type { Change as ExactChange } from '../core/planning/stage.js';
import { listingOf, type PlatformListing, platformsByName, selectEntry } from '../core/read.js';
import {
  type CommitResult,
  commitResult,
  type RecallResult,
  type ResolvedDocument,
  resolvedDocument,
} from '../core/results.js';
import type { PatchOperation } from '../json/diff.js';
import { JsonError } from '../json/errors.js';
import { fromPlain, toPlain } from '../json/plain.js';
import { requireObject } from '../json/read.js';
import type { JsonObject } from '../json/value.js';
import type { CommitHeader } from '../store/commit.js';
import { runInSlices } from '../support/task.js';
import { writeBackup } from './backup/format.js';
import { type CommitOptions, Engine } from './engine.js';
import {
  diffBetween,
  historyOf,
  locate,
  logOf,
  type PageOptions,
  type ReadOptions,
} from './past.js';
import { changing, type Proposal, reverting, revertMessage, ruling } from './proposals.js';

/** A document is given as a plain object, or as an exact one from `parseJson`. */
export type Change = ExactChange<object>;

export type SelectOptions = Pick<ReadOptions, 'match'>;

export interface RegistryOptions {
  /** A SQLite file, created if need be; `:memory:`; or a `postgres://` URL. */
  readonly db: string;
  /** On PostgreSQL, do without `LISTEN`, which a pooler in transaction mode cannot carry. */
  readonly pollOnly?: boolean;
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
export async function openRegistry({ db, pollOnly }: RegistryOptions): Promise<Registry> {
  return new Registry(await Engine.open(db, pollOnly));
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
  get(reference: string, options?: SelectOptions): Record<string, unknown> {
    return toPlain(this.read(reference, options).output) as Record<string, unknown>;
  }

  /** The selected document and its output, as exact values. */
  read(reference: string, { match }: SelectOptions = {}): ResolvedDocument & { id: string } {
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
    return (await this.#propose(changing(changes.map(toExactChange)), options)).result;
  }

  /** Undoes a commit with a new one. */
  async revert(revision: number, options?: CommitOptions): Promise<CommitResult> {
    const message = options?.message ?? revertMessage(revision);
    return (await this.#propose(reverting(this.engine, revision), { ...options, message })).result;
  }

  /** As `read`, as things were at a revision. */
  async readAt(
    revision: number,
    reference: string,
    options?: SelectOptions,
  ): Promise<ResolvedDocument & { id: string }> {
    const { entry } = await locate(this.engine, reference, { ...options, at: revision });
    return { id: entry.id, ...resolvedDocument(entry) };
  }

  /** For each value of an output, who set it and whom it overrode. */
  async explain(reference: string, options: ReadOptions = {}): Promise<Explanation> {
    const { snapshot, entry } = await locate(this.engine, reference, options);
    return runInSlices(explain(snapshot, entry));
  }

  dependents(reference: string): Dependent[] {
    const { snapshot } = this.engine;
    return dependentsOf(snapshot, selectEntry(snapshot, reference).id);
  }

  graph(): Graph {
    return graphOf(this.engine.snapshot);
  }

  /** The patch between two outputs, or documents. `core/1.0.0@12` reads at revision 12. */
  async diff(
    from: string,
    to: string,
    options: { readonly of?: Side } = {},
  ): Promise<PatchOperation[]> {
    return (await diffBetween(this.engine, from, to, options.of)).patch;
  }

  /** The commits that wrote a version or changed its output, newest first. */
  history(id: string, page: PageOptions = {}): Promise<CommitHeader[]> {
    return historyOf(this.engine, id, page);
  }

  /** All commits, newest first. */
  commits(page: PageOptions = {}): Promise<CommitHeader[]> {
    return logOf(this.engine, page);
  }

  contracts(): (Contract & { id: string })[] {
    return listRules(this.engine.snapshot, 'contract');
  }

  async putContract(
    id: string,
    contract: Contract<object>,
    options?: CommitOptions,
  ): Promise<CommitResult> {
    requireText({ range: contract.range ?? '' });
    const terms = {
      ...contract,
      range: contract.range ?? undefined,
      schema: copyExactly(id, contract.schema),
    };
    return (await this.#propose(ruling('contract', id, terms), options)).result;
  }

  async deleteContract(id: string, options?: CommitOptions): Promise<CommitResult> {
    return (await this.#propose(ruling('contract', id), options)).result;
  }

  recalls(): (Recall & { id: string })[] {
    return listRules(this.engine.snapshot, 'recall');
  }

  putRecall(id: string, recall: Recall, options?: CommitOptions): Promise<RecallResult> {
    return this.#recall(id, recall, options);
  }

  deleteRecall(id: string, options?: CommitOptions): Promise<RecallResult> {
    return this.#recall(id, undefined, options);
  }

  /** The text of a backup at the current revision, in chunks. `restoreBackup` reads it from a file. */
  backup(): AsyncIterable<string> {
    return writeBackup(this.engine.store, this.revision);
  }

  close(): Promise<void> {
    return this.engine.close();
  }

  async #recall(id: string, recall?: Recall, options?: CommitOptions): Promise<RecallResult> {
    if (recall) requireRecall(recall);
    const { planned, result } = await this.#propose(ruling('recall', id, recall), options);
    return { ...result, stuck: stuckAfter(planned, id) };
  }

  async #propose(proposal: Proposal, options: CommitOptions = {}) {
    requireText({ author: options.author ?? '', message: options.message ?? '' });
    const planned = await this.engine.commit(proposal, options);
    return { planned, result: await runInSlices(commitResult(planned, options.dryRun)) };
  }
}

/** For callers without types: the log would keep such a value, and no backup of it would restore. */
function requireText(fields: Readonly<Record<string, unknown>>): void {
  for (const [name, value] of Object.entries(fields)) {
    if (typeof value !== 'string')
      throw new StemmaError('invalid_request', `"${name}" must be a string`);
  }
}

function requireRecall({ reason, affected_versions: ranges }: Recall): void {
  requireText({ reason });
  if (Array.isArray(ranges) && ranges.every((range) => typeof range === 'string')) return;
  throw new StemmaError('invalid_request', '"affected_versions" must be a list of strings');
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
