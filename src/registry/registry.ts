import { type Explanation, explain } from '../core/insight/explain.js';
import { allIds, dependentsOf, graphOf } from '../core/insight/graph.js';
import { environment } from '../core/kinds/environment.js';
import { forgetting, LAST_FORGETTING } from '../core/kinds/forgetting.js';
import { trustedActor, viewerOf } from '../core/model/actor.js';
import { deleting, isOverlayId, saving, savingSecret } from '../core/model/changes.js';
import { splitId } from '../core/model/names.js';
import type { When } from '../core/model/when.js';
import type { ProposalTerms } from '../core/proposals/step.js';
import type { Located } from '../core/read.js';
import {
  environmentsByName,
  listingOf,
  locateIn,
  platformsByName,
  type ReadOptions,
  requireOverlay,
  targetOf,
} from '../core/read.js';
import { commitResult, resolvedDocument } from '../core/results.js';
import { bumpReferences } from '../core/upkeep/bump.js';
import { ALL_WRITING } from '../core/upkeep/documents.js';
import { ALL_SEEING } from '../core/visibility.js';
import type { PatchOperation } from '../json/diff.js';
import { fromPlain, toPlain } from '../json/plain.js';
import type { Source } from '../json/source/source.js';
import type { JsonObject, JsonValue } from '../json/value.js';
import type { LoggedCommit } from '../store/commit.js';
import { openStore } from '../store/open.js';
import { runAtOnce, runInSlices } from '../support/task.js';
import type { Changelog, ChangelogQuery } from '../wire/changelog.js';
import type { CheckAnswer, CheckListing, CheckTerms } from '../wire/checks.js';
import type { CommitResult } from '../wire/commits.js';
import type { ResolvedDocument } from '../wire/documents.js';
import type { EnvironmentListing } from '../wire/environments.js';
import type { PageQuery as PageOptions } from '../wire/history.js';
import type { Dependent, Graph } from '../wire/insight.js';
import type { ProposalState } from '../wire/names.js';
import type { PlatformListing } from '../wire/platforms.js';
import type {
  Proposal,
  ProposalDetails,
  ProposalProgress,
  ProposalResult,
  ProposalsQuery,
} from '../wire/proposals.js';
import type { ReaderPage, ReadersQuery, UsageItem, UsageQuery } from '../wire/readers.js';
import type { RekeyResult, SecretListing } from '../wire/secrets.js';
import type { SettingsTerms, StoreSettings } from '../wire/settings.js';
import type { ForgetRequest, ForgetResult } from '../wire/team.js';
import type { Side } from '../wire/transfer.js';
import type { Bump, Finding, FindingsQuery, Fix, RewriteResult } from '../wire/upkeep.js';
import { writeBackup } from './backup/format.js';
import { Checks } from './checks/checks.js';
import type { CheckOptions } from './commits/check-writes.js';
import { ANONYMOUS, Engine } from './commits/engine.js';
import { forget } from './commits/forget.js';
import type { CommitHooks, CommitOptions } from './commits/hooks.js';
import {
  changing,
  deletingEnvironment,
  type Intent,
  patched,
  reverting,
  withoutLog,
} from './commits/intents.js';
import { changelogOf } from './history/changelog.js';
import { compare } from './history/compare.js';
import { type KeyHistory, keyHistoryOf, overlayKeyHistoryOf } from './history/key-history.js';
import { historyOf, logOf, overlayHistoryOf } from './history/list-commits.js';
import { locate } from './history/read-past.js';
import { withRevision } from './history/revision-at.js';
import {
  type Change,
  copyExactly,
  intentOf,
  refuseMisspelled,
  requireText,
} from './library-input.js';
import { listSecrets } from './list-secrets.js';
import { checkPolicies } from './proposals/check-policies.js';
import { LiveProposals } from './proposals/live-proposals.js';
import { Proposals, type Requester } from './proposals/proposals.js';
import { maskedForReaders } from './readers/masked-for-readers.js';
import { Readers } from './readers/readers.js';
import { type RecordMethods, recordMethods } from './record-methods.js';
import { type KeyOptions, ServerKeys } from './secrets/server-keys.js';
import { Vault } from './secrets/vault.js';
import { sourceOfOverlay, sourceOfVersion } from './sources/source-of.js';
import { commitRewrites, fixing, listFindings, type Parts } from './upkeep.js';
import { forReader } from './views/for-reader.js';
import { announcer } from './webhooks/events.js';

export type SelectOptions = Pick<ReadOptions, 'match' | 'reader' | 'bucket' | 'context'>;

/** What a proposal has beside its changes, with the options of the commit that opens it. */
export type ProposeOptions = ProposalTerms &
  CheckOptions &
  Pick<CommitOptions, 'author' | 'dryRun' | 'offset'>;

export interface RegistryOptions extends KeyOptions {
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
export async function openRegistry(options: RegistryOptions): Promise<Registry> {
  const { db, pollOnly } = options;
  const store = await openStore(db);
  const engine = new Engine(store, new Vault(store.secrets, new ServerKeys(options)));
  const live = new LiveProposals(engine);
  const hooks: CommitHooks = {
    async check(commit, terms, actor) {
      const checked = await checkPolicies(live, commit, terms, actor);
      const masked = await maskedForReaders(checked, readers.usage, viewerOf(actor));
      return { ...checked, notices: [...(checked.notices ?? []), ...masked] };
    },
    follow: (planned) => live.follow(planned),
    announce: (commit, header) => announcer(live, commit, header),
  };
  await engine.start(hooks, pollOnly);
  const readers = new Readers(engine, () => live.candidates);
  return new Registry(engine, new Proposals(engine, live, readers), readers);
}

export interface Registry extends RecordMethods {}

/** Reads answer from memory. Whatever is declined throws a `StemmaError` and stores nothing. */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the constructor adds the record methods.
export class Registry {
  /** @internal */
  readonly engine: Engine;
  /** @internal */
  readonly proposing: Proposals;
  /** @internal */
  readonly noting: Readers;

  /** @internal */
  constructor(engine: Engine, proposing: Proposals, noting: Readers) {
    this.engine = engine;
    this.proposing = proposing;
    this.noting = noting;
    Object.assign(this, recordMethods(engine, this.#commitPlanned.bind(this)));
  }

  get revision(): number {
    return this.engine.snapshot.revision;
  }

  /** Every platform, by name. */
  list(): PlatformListing[] {
    return runAtOnce(platformsByName(this.engine.snapshot, ALL_SEEING)).map(listingOf);
  }

  /** The output as a plain object, with numbers rounded as `JSON.parse` would round them. */
  get(reference: string, options?: SelectOptions): Record<string, unknown> {
    return toPlain(this.read(reference, options).output) as Record<string, unknown>;
  }

  /** The selected document and its output, as exact values. */
  read(
    reference: string,
    options?: SelectOptions,
  ): ResolvedDocument & { id: string; proposal?: string } {
    const { id, entry, proposal } = this.#locate(reference, options);
    return {
      id,
      ...runAtOnce(resolvedDocument(entry)),
      ...(proposal && { proposal: proposal.id }),
    };
  }

  #locate(reference: string, { match, reader, bucket, context }: SelectOptions = {}): Located {
    const target = targetOf(reference, { match, reader, bucket, context });
    return forReader(this.proposing.live.candidates.locate(target), target);
  }

  /** The same, where the options may name the past or a proposal. */
  async #locateAnywhere(reference: string, options: ReadOptions): Promise<Located> {
    const target = targetOf(reference, await withRevision(this.engine, options));
    return forReader(await this.proposing.locate(target, trustedActor(ANONYMOUS)), target);
  }

  /** An overlay as it was saved, by an id such as `core@prod`. */
  overlay(id: string): JsonObject {
    return requireOverlay(this.engine.snapshot, id);
  }

  /** Saves `platform/version`, or the overlay `platform@environment`. */
  async put(id: string, content: object, options?: CommitOptions): Promise<CommitResult> {
    // In a change, `null` would remove an overlay.
    return this.commit([saving(id, (content ?? copyExactly(id, content)) as JsonObject)], options);
  }

  /** Deletes `platform/version`, a whole `platform`, or the overlay `platform@environment`. */
  async delete(id: string, options?: CommitOptions): Promise<CommitResult> {
    return this.commit([deleting(id)], options);
  }

  /** Applies all of the changes or none. Only the end state is checked. */
  async commit(changes: readonly Change[], options?: CommitOptions): Promise<CommitResult> {
    return this.#commit(intentOf(this.engine, changes, options), options);
  }

  /** Applies a JSON Patch, which is a list, or else a JSON Merge Patch, to a document or an overlay. */
  async patch(id: string, patch: object, options?: CommitOptions): Promise<CommitResult> {
    const exact = copyExactly(id, { patch }).get('patch') as JsonValue;
    const type = Array.isArray(patch) ? 'json-patch' : 'merge-patch';
    return this.#commit(
      withoutLog(changing((snapshot) => patched(snapshot, id, type, exact))),
      options,
    );
  }

  /** The text of a document, or of `core@prod/overlay`, as it was saved; or else as indented JSON. */
  async source(reference: string, options: ReadOptions = {}): Promise<Source> {
    const overlay = overlayIn(reference);
    const reading = await withRevision(this.engine, options);
    if (overlay) return sourceOfOverlay(this.engine, overlay, reading.at);
    return sourceOfVersion(this.engine, await locate(this.engine, targetOf(reference, reading)));
  }

  /** Undoes a commit with a new one. With `merge`, only the keys that it changed. */
  async revert(revision: number, options?: CommitOptions): Promise<CommitResult> {
    return this.#commit(reverting(this.engine.store, revision, options?.merge), {
      ...options,
      merge: undefined,
    });
  }

  /** As `read`, as things were at a revision, a date or a time. */
  async readAt(
    at: When,
    reference: string,
    options?: SelectOptions,
  ): Promise<ResolvedDocument & { id: string }> {
    const { id, entry } = await this.#locateAnywhere(reference, { ...options, at });
    return { id, ...(await runInSlices(resolvedDocument(entry))) };
  }

  /** For each value of an output, who set it and whom it overrode. */
  async explain(reference: string, options: ReadOptions = {}): Promise<Explanation> {
    const located = await this.#locateAnywhere(reference, options);
    return runInSlices(explain(located, ALL_SEEING)) as Promise<Explanation>;
  }

  dependents(reference: string): Dependent[] {
    return runAtOnce(dependentsOf(locateIn(this.engine.snapshot, targetOf(reference))));
  }

  graph(): Graph {
    const { snapshot } = this.engine;
    return runAtOnce(graphOf(snapshot, runAtOnce(allIds(snapshot))));
  }

  /** The patch between two outputs, or documents. `core/1.0.0@12` reads at revision 12. */
  async diff(
    from: string,
    to: string,
    options: { readonly of?: Side } = {},
  ): Promise<PatchOperation[]> {
    return (await compare(this.engine, { from, to, of: options.of }, (target) => target)).patch;
  }

  /** The commits that wrote a version or changed its output, newest first. */
  async history(id: string, page: PageOptions = {}): Promise<LoggedCommit[]> {
    const overlay = overlayIn(id);
    if (overlay) return overlayHistoryOf(this.engine, overlay, page);
    return historyOf(this.engine, targetOf(id), page);
  }

  /** Those of them that changed the value at a path, each with `from` and `to`. `next` is the `before` to go on with. */
  async keyHistory(id: string, path: string, page: PageOptions = {}): Promise<KeyHistory> {
    const overlay = overlayIn(id);
    if (overlay) return overlayKeyHistoryOf(this.engine, overlay, path, page);
    return keyHistoryOf(this.engine, targetOf(id), path, page);
  }

  /** All commits, newest first. */
  commits(page: PageOptions = {}): Promise<LoggedCommit[]> {
    return logOf(this.engine, page);
  }

  /** What could be tidied. */
  findings(query: FindingsQuery = {}): Promise<Finding[]> {
    return listFindings(this.#parts, ALL_WRITING, query);
  }

  /** Removes the redundant overrides of one platform or of all, outside locked documents. */
  fix({ platform }: Fix = {}, options?: CommitOptions): Promise<RewriteResult> {
    return this.#rewrite(fixing(this.#parts, ALL_WRITING, platform), options);
  }

  /** Moves other platforms' references to a platform. */
  async bump(bump: Bump, options?: CommitOptions): Promise<RewriteResult> {
    requireText({ platform: bump.platform, to: bump.to });
    return this.#rewrite((snapshot) => bumpReferences(snapshot, ALL_WRITING, bump), options);
  }

  get #parts(): Parts {
    return { engine: this.engine, proposals: this.proposing, readers: this.noting };
  }

  #rewrite(
    rewritesOf: Parameters<typeof commitRewrites>[0],
    options?: CommitOptions,
  ): Promise<RewriteResult> {
    return commitRewrites(rewritesOf, (intent) => this.#commit(intent, options), options);
  }

  /** The commits of a period, and their net differences. */
  changelog(query: ChangelogQuery): Promise<Changelog> {
    return changelogOf(this.engine, query, ALL_SEEING);
  }

  environments(): EnvironmentListing[] {
    return environmentsByName(this.engine.snapshot, ALL_SEEING);
  }

  /** Saves the value of a secret, for a platform such as `core` or, as in `core@prod`, for one environment. */
  async putSecret(
    id: string,
    name: string,
    value: string,
    options?: CommitOptions,
  ): Promise<CommitResult> {
    requireText({ value });
    return this.commit([savingSecret(id, name, value)], options);
  }

  async deleteSecret(id: string, name: string, options?: CommitOptions): Promise<CommitResult> {
    return this.commit([savingSecret(id, name, null)], options);
  }

  /** Each value of each secret, but never what that is. */
  secrets({ platform }: { readonly platform?: string } = {}): Promise<SecretListing[]> {
    const everything = { canRead: () => true, canWrite: () => true };
    return listSecrets(this.engine, this.noting.reveals, everything, platform);
  }

  /** As `get`, with the value of each secret in the place of its mask. */
  async reveal(reference: string, options?: SelectOptions): Promise<Record<string, unknown>> {
    const { entry } = this.#locate(reference, options);
    const secrets = entry.secrets.filter(({ sealed }) => sealed);
    const open = await this.engine.vault.opener(secrets);
    return toPlain(await runInSlices(entry.buildWith(open))) as Record<string, unknown>;
  }

  /** Wraps the store's data key with the first of the keys that were given, after which the others can go. */
  async rekey({ dryRun = false }: { readonly dryRun?: boolean } = {}): Promise<RekeyResult> {
    return { ok: true, ...(await this.engine.vault.rekey(dryRun)) };
  }

  settings(): StoreSettings {
    return structuredClone(this.engine.snapshot.settings);
  }

  /** What is left out stays as it is. */
  async putSettings(terms: SettingsTerms, options?: CommitOptions): Promise<CommitResult> {
    return this.commit([{ ...terms, op: 'settings' }], options);
  }

  async putEnvironment(
    name: string,
    terms: { readonly parent?: string } = {},
    options?: CommitOptions,
  ): Promise<CommitResult> {
    requireText({ name });
    environment.parse(name, fromPlain(terms));
    return this.commit([{ op: 'environment', name, parent: terms.parent }], options);
  }

  async deleteEnvironment(name: string, options?: CommitOptions): Promise<CommitResult> {
    return this.#commit(deletingEnvironment(name), options);
  }

  /** Drops for good the values, of one document or of all, that had been replaced or deleted by a revision. */
  async forget(request: ForgetRequest, options: CommitOptions = {}): Promise<ForgetResult> {
    forgetting.write(LAST_FORGETTING, request);
    return forget(this.engine, request, options, this.#requester(options).commit);
  }

  /** By id or, with a page, newest first. */
  proposals(state?: ProposalState, page: Omit<ProposalsQuery, 'state'> = {}): Promise<Proposal[]> {
    return this.proposing.list(trustedActor(ANONYMOUS), { ...page, state });
  }

  proposal(id: string, { offset }: Pick<CommitOptions, 'offset'> = {}): Promise<ProposalDetails> {
    return this.proposing.get(id, trustedActor(ANONYMOUS), { offset });
  }

  /** Its evidence, and what it waits for. Unlike `proposal`, this is cheap enough to poll. */
  progress(id: string): Promise<ProposalProgress> {
    return this.proposing.progress(id, trustedActor(ANONYMOUS));
  }

  /** Without the values of their headers. */
  checks(): Promise<CheckListing[]> {
    return new Checks(this.engine).list();
  }

  /** During a rollout it is asked by a server, which reaches a private address only with `checksAllowPrivate`. */
  async putCheck(id: string, terms: CheckTerms): Promise<CheckListing> {
    return (await new Checks(this.engine).put(id, terms, true)).saved;
  }

  deleteCheck(id: string): Promise<void> {
    return new Checks(this.engine).delete(id);
  }

  tryCheck(
    id: string,
    { allowPrivate = false }: { readonly allowPrivate?: boolean } = {},
  ): Promise<CheckAnswer> {
    return new Checks(this.engine).try(id, allowPrivate);
  }

  /** As `read`, in the candidate of a proposal. */
  async readProposed(
    proposal: string,
    reference: string,
    options?: SelectOptions,
  ): Promise<ResolvedDocument & { id: string }> {
    const { id, entry } = await this.#locateAnywhere(reference, { ...options, proposal });
    return { id, ...(await runInSlices(resolvedDocument(entry))) };
  }

  /** Opens or amends a proposal. If the changes alter nothing, it gives the result of an empty commit. */
  async propose(
    id: string,
    changes: readonly Change[],
    options: ProposeOptions = {},
  ): Promise<ProposalDetails | CommitResult> {
    const sent = await this.proposing.send(
      id,
      intentOf(this.engine, changes, { ...options, proposal: id }),
      options,
      this.#requester(options),
    );
    return sent.result;
  }

  /** Sends an aborted or stale proposal again, merged onto the present, with no approvals. */
  async reopen(id: string, options: CommitOptions = {}): Promise<ProposalDetails | CommitResult> {
    return this.proposing.reopen(
      id,
      async (changes) => intentOf(this.engine, changes as Change[], { ...options, proposal: id }),
      options,
      this.#requester(options),
    );
  }

  async comment(id: string, text: string, options: CommitOptions = {}): Promise<ProposalResult> {
    requireText({ text });
    return this.proposing.comment(id, text, options, this.#requester(options));
  }

  /** The `author` approves, and counts as `token:AUTHOR`. */
  async approve(id: string, digest: string, options: CommitOptions = {}): Promise<ProposalResult> {
    return this.proposing.approve(id, digest, options, this.#requester(options));
  }

  /** @param stage The present one, so that a retry never skips a stage. */
  async advance(
    id: string,
    stage: number,
    options: CommitOptions & { readonly digest?: string } = {},
  ): Promise<ProposalResult> {
    return this.proposing.advance(
      id,
      { stage, digest: options.digest },
      options,
      this.#requester(options),
    );
  }

  async abort(id: string, options: CommitOptions = {}): Promise<ProposalResult> {
    return this.proposing.abort(id, options, this.#requester(options));
  }

  /** Who reads what from the servers of this store, a page at a time. */
  readers(query: ReadersQuery = {}): Promise<ReaderPage> {
    return this.noting.list(query, () => true);
  }

  /** How often each version was read from those servers. */
  usage(query: UsageQuery = {}): Promise<UsageItem[]> {
    return this.noting.usage.list(query, () => true);
  }

  /** The text of a backup at the current revision, in chunks. `restoreBackup` reads it from a file. */
  backup(): AsyncIterable<string> {
    return writeBackup(this.engine.store, this.revision);
  }

  async close(): Promise<void> {
    await Promise.all([
      this.proposing.timer.stop(),
      this.noting.close().then(() => this.engine.close()),
    ]);
  }

  #requester(options: CommitOptions): Requester {
    const author = options.author ?? ANONYMOUS;
    requireText({ author, message: options.message ?? '' });
    refuseMisspelled(options);
    const actor = trustedActor(author);
    return {
      actor,
      commit: (intent, terms, stop) => this.engine.commit(intent, terms, { actor, stop }),
    };
  }

  async #commit(intent: Intent, options?: CommitOptions): Promise<CommitResult> {
    return (await this.#commitPlanned(intent, options)).result;
  }

  async #commitPlanned(intent: Intent, options: CommitOptions = {}) {
    const planned = await this.#requester(options).commit(intent, options);
    return {
      planned,
      result: await runInSlices(commitResult(planned, options, ALL_SEEING)),
    };
  }
}

function overlayIn(reference: string): string | undefined {
  const [platformInEnv, rest] = splitId(reference);
  return rest === 'overlay' && isOverlayId(platformInEnv) ? platformInEnv : undefined;
}
