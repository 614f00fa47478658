import { type GivenContext, parametersOf } from '../core/conditions/context.js';
import type { AdminName, Terms } from '../core/kinds/index.js';
import { isOverlayId } from '../core/model/changes.js';
import { formatId } from '../core/model/names.js';
import type { PositionStatus } from '../core/model/position.js';
import type { When } from '../core/model/when.js';
import type { Seen } from '../core/proposals/step.js';
import { requireObject } from '../json/errors.js';
import { parseJson } from '../json/parse-json.js';
import type { Source } from '../json/source/source.js';
import type { JsonObject } from '../json/value.js';
import { splitLines } from '../support/lines.js';
import type { Changelog, ChangelogQuery } from '../wire/changelog.js';
import type { CheckAnswer, CheckListing, CheckTerms } from '../wire/checks.js';
import type {
  Change,
  CommitRequest,
  CommitResult,
  RecallResult,
  RecordQuery,
  RequestedChange,
  WriteQuery,
} from '../wire/commits.js';
import type { NotingQuery, ReadQuery, ResolvedDocument } from '../wire/documents.js';
import type { EnvironmentListing, EnvironmentTerms } from '../wire/environments.js';
import type { CommitEdits, Comparison, HistoryQuery, LogItem, LogQuery } from '../wire/history.js';
import type {
  Annotated,
  Binding,
  Dependents,
  Explanation,
  GraphQuery,
  LimitedGraph,
  PlatformGraph,
  PlatformGraphQuery,
  SearchResult,
} from '../wire/insight.js';
import { pluralOf } from '../wire/names.js';
import type { PlatformDetails, PlatformListing } from '../wire/platforms.js';
import type {
  Proposal,
  ProposalDetails,
  ProposalProgress,
  ProposalRequest,
  ProposalResult,
  ProposalsQuery,
} from '../wire/proposals.js';
import type { ReaderPage, ReadersQuery, UsageItem, UsageQuery } from '../wire/readers.js';
import type { RekeyResult, RevealQuery, SecretListing } from '../wire/secrets.js';
import type { SettingsTerms, StoreSettings } from '../wire/settings.js';
import type {
  AccessEntry,
  ForgetRequest,
  ForgetResult,
  PersonDetails,
  PersonListing,
  SavedWebhook,
  Webhook,
  WebhookTerms,
  WebhookTest,
} from '../wire/team.js';
import type { CreatedToken, RevokedToken, Session, Token, TokenRequest } from '../wire/tokens.js';
import type { Exported, Side } from '../wire/transfer.js';
import type { Bump, Finding, FindingsQuery, Fix, RewriteResult } from '../wire/upkeep.js';
import { ApiError, Http, parseBody, type RequestParts, unlessMissing } from './http.js';
import { pathOf, segment, selectedId } from './paths.js';

/** Which version a read selected, and when. */
export interface Selected {
  readonly id: string;
  readonly revision: number;
  /** Whether its output has values with cases, so that another reader may get another. */
  readonly hasCases?: true;
}

/** What to read, and as whom. */
export type Reading = Omit<ReadQuery, 'at'> & {
  readonly at?: When;
  readonly context?: GivenContext;
};

/** Everything at one revision. A server of format 1 gives neither a position nor its status. */
export interface Export {
  readonly store: string;
  readonly revision: number;
  readonly position: string | undefined;
  /** Of the position that was asked about. */
  readonly sinceStatus: PositionStatus | undefined;
  /** Whether `records` would throw if it were cut short. */
  readonly isCounted: boolean;
  readonly records: AsyncIterable<Exported>;
}

export type RuleResult = CommitResult & Partial<RecallResult>;

/** Callers pass whole sets of options, and the server refuses a parameter that it does not know. */
function writeQuery({
  message,
  dryRun,
  strict,
  failOn,
  override,
  offset,
}: WriteQuery = {}): WriteQuery {
  return { message, dryRun, strict, failOn, override, offset };
}

/** These calls are people's. An app reads with the live client, and only that is noted. */
function readQuery({
  match,
  at,
  reader,
  bucket,
  context,
  proposal,
  reveal,
  only,
}: Reading & RevealQuery = {}): Omit<Reading, 'context'> & RevealQuery & NotingQuery {
  return {
    match,
    at,
    reader,
    bucket,
    proposal,
    reveal,
    only,
    inspect: true,
    ...parametersOf(context),
  };
}

/** The server parses a source for itself. */
function forTheWire(changes: readonly RequestedChange[]): RequestedChange[] {
  return changes.map((change) => ('source' in change ? { ...change, content: undefined } : change));
}

/** The HTTP API as typed calls. Documents stay exact in both directions. */
export class Api extends Http {
  /** Told the ids whenever a read was of a version that has no document, and so reads as `{}`. */
  onUnpublished: ((ids: string) => void) | undefined;

  override async send(method: string, path: string, parts?: RequestParts): Promise<Response> {
    const response = await super.send(method, path, parts);
    const ids = response.headers.get('stemma-unpublished');
    if (ids) this.onUnpublished?.(ids);
    return response;
  }

  platforms(): Promise<PlatformListing[]> {
    return this.json('GET', 'schemas');
  }

  platform(name: string): Promise<PlatformListing> {
    return this.json('GET', segment(name));
  }

  details(platform: string): Promise<PlatformDetails> {
    return this.json('GET', `-/platforms/${segment(platform)}`);
  }

  async document(reference: string, query?: Reading): Promise<ResolvedDocument & Selected> {
    const response = await this.send('GET', pathOf(reference), { query: readQuery(query) });
    return {
      ...selectedIn(response, reference),
      ...(await this.read(response, parseBody<ResolvedDocument>)),
    };
  }

  /** An output with the origin of each value, as it would be after some changes, or none. */
  async annotated(
    reference: string,
    changes: readonly Change[],
    signal?: AbortSignal,
    contracts?: true,
    { at, reader, context }: Pick<Reading, 'at' | 'reader' | 'context'> = {},
  ): Promise<Annotated & { revision: number; proposal?: string }> {
    const asker = { reader, ...parametersOf(context) };
    const response = await (changes.length === 0
      ? this.send('GET', `${pathOf(reference)}/annotated`, { query: { at, ...asker }, signal })
      : this.send('POST', `${pathOf(reference)}/preview`, {
          body: { changes },
          query: { contracts, ...asker },
          signal,
        }));
    const annotated = await this.read(response, parseBody<Annotated>);
    const { headers } = response;
    const proposal = headers.get('stemma-proposal') ?? undefined;
    return { ...annotated, revision: Number(headers.get('stemma-revision')), proposal };
  }

  search(q: string, limit?: number, signal?: AbortSignal): Promise<SearchResult> {
    return this.json('GET', '-/search', { query: { q, limit }, signal });
  }

  /** A version's document or an overlay, as it was saved. */
  async saved(id: string): Promise<{ content: JsonObject; revision: number }> {
    if (!isOverlayId(id)) return this.document(id);
    const response = await this.send('GET', pathOf(formatId(id, 'overlay')));
    const content = await this.read(response, (text) => requireObject(parseJson(text)));
    return { content, revision: Number(response.headers.get('stemma-revision')) };
  }

  /** The text of a document, or of an overlay named as `core@prod`. */
  async source(id: string, { match, at }: Reading = {}): Promise<Source & { revision: number }> {
    const path = pathOf(isOverlayId(id) ? formatId(id, 'overlay') : id);
    const response = await this.send('GET', `${path}/source`, { query: { match, at } });
    const { headers } = response;
    const format = headers.get('content-type')?.includes('yaml') ? 'yaml' : 'json';
    return {
      format,
      text: await this.read(response, (text) => text),
      revision: Number(headers.get('stemma-revision')),
    };
  }

  /** The ids whose text is kept. A server of format 1 has none. */
  async sourceIds(): Promise<Set<string>> {
    return new Set(await unlessMissing(this.json<string[]>('GET', '-/sources')));
  }

  environments(): Promise<EnvironmentListing[]> {
    return this.json('GET', '-/environments');
  }

  /** Those that the caller may write. */
  secrets(platform?: string): Promise<SecretListing[]> {
    return this.json('GET', '-/secrets', { query: { platform } });
  }

  /** Saves the value of a secret of `core` or `core@prod` or, with `null`, deletes it. */
  setSecret(
    id: string,
    name: string,
    value: string | null,
    query?: WriteQuery,
  ): Promise<CommitResult> {
    const parts = { body: value === null ? undefined : { value }, query: writeQuery(query) };
    return this.json(
      value === null ? 'DELETE' : 'PUT',
      `${segment(id)}/secrets/${segment(name)}`,
      parts,
    );
  }

  findings({ platform, days }: FindingsQuery = {}): Promise<Finding[]> {
    return this.json('GET', '-/findings', { query: { platform, days } });
  }

  fix(body: Fix, query?: WriteQuery): Promise<RewriteResult> {
    return this.json('POST', '-/findings/fix', { body, query: writeQuery(query) });
  }

  bump(body: Bump, query?: WriteQuery): Promise<RewriteResult> {
    return this.json('POST', '-/bump', { body, query: writeQuery(query) });
  }

  rekey({ dryRun }: Pick<WriteQuery, 'dryRun'> = {}): Promise<RekeyResult> {
    return this.json('POST', '-/secrets/rekey', { body: {}, query: { dryRun } });
  }

  settings(signal?: AbortSignal): Promise<StoreSettings> {
    return this.json('GET', '-/settings', { signal });
  }

  /** What is left out stays as it is. */
  putSettings(terms: SettingsTerms, query?: WriteQuery): Promise<CommitResult> {
    return this.json('PUT', '-/settings', { body: terms, query: writeQuery(query) });
  }

  /** Saves an environment or, without terms, deletes it. */
  setEnvironment(
    name: string,
    terms: EnvironmentTerms | undefined,
    query?: WriteQuery,
  ): Promise<CommitResult> {
    const parts = { body: terms, query: writeQuery(query) };
    return this.json(terms ? 'PUT' : 'DELETE', `-/environments/${segment(name)}`, parts);
  }

  async output(
    reference: string,
    query?: Reading & RevealQuery,
  ): Promise<Selected & { output: JsonObject; masked?: number }> {
    const response = await this.send('GET', `${pathOf(reference)}/output`, {
      query: readQuery(query),
    });
    const masked = response.headers.get('stemma-masked');
    return {
      ...selectedIn(response, reference),
      ...(masked !== null && { masked: Number(masked) }),
      output: await this.read(response, (text) => requireObject(parseJson(text))),
    };
  }

  explain(reference: string, query?: Reading): Promise<Explanation> {
    return this.json('GET', `${pathOf(reference)}/explain`, { query: readQuery(query) });
  }

  /** None for a caller who may only read. */
  bindings(reference: string): Promise<Binding[] | undefined> {
    return this.json<Binding[]>('GET', `${pathOf(reference)}/contracts`).catch((error: unknown) => {
      if (error instanceof ApiError && [403, 404].includes(error.status)) return undefined;
      throw error;
    });
  }

  dependents(reference: string): Promise<Dependents> {
    return this.json('GET', `${pathOf(reference)}/dependents`);
  }

  graph(query: GraphQuery = {}): Promise<LimitedGraph> {
    return this.json('GET', '-/graph', { query });
  }

  platformGraph(query: PlatformGraphQuery): Promise<PlatformGraph> {
    return this.json('GET', '-/graph/platforms', { query });
  }

  diff(from: string, to: string, of?: Side): Promise<Comparison> {
    return this.json('GET', '-/diff', { query: { from, to, of } });
  }

  /** Of one version, or of the whole store. */
  history(
    id: string | undefined,
    { before, limit, platform, environment, author }: LogQuery = {},
  ): Promise<LogItem[]> {
    const path = id === undefined ? '-/commits' : `${pathOf(id)}/history`;
    return this.json('GET', path, { query: { before, limit, platform, environment, author } });
  }

  /** The commits that changed an output at a path. `next` is the `before` with which to go on. */
  async keyHistory(
    id: string,
    { path, before, limit }: HistoryQuery,
  ): Promise<{ commits: LogItem[]; next: number | undefined }> {
    const response = await this.send('GET', `${pathOf(id)}/history`, {
      query: { path, before, limit },
    });
    const next = Number(response.headers.get('stemma-next')) || undefined;
    return { commits: await this.read(response, parseBody<LogItem[]>), next };
  }

  changelog({ platform, from, to, limit }: ChangelogQuery): Promise<Changelog> {
    return this.json('GET', '-/changelog', { query: { platform, from, to, limit } });
  }

  commitEdits(revision: number): Promise<CommitEdits> {
    return this.json('GET', `-/commits/${revision}/edits`);
  }

  async commit(body: CommitRequest, query?: WriteQuery): Promise<CommitResult> {
    return (await this.commitWithPosition(body, query)).result;
  }

  async commitWithPosition(
    body: CommitRequest,
    options?: WriteQuery,
  ): Promise<{ result: CommitResult; position: string | undefined }> {
    const { message, ...query } = writeQuery(options);
    const changes = forTheWire(body.changes);
    const post = (origin: string | undefined) =>
      this.send('POST', '-/commits', {
        body: { message, ...body, origin, changes },
        query,
      });
    const response = await post(body.origin).catch((error: unknown) => {
      // A server of format 1 refuses the field, and has no use for it.
      const isUnknown =
        error instanceof ApiError &&
        error.code === 'invalid_request' &&
        error.message.includes('"origin"');
      if (body.origin && isUnknown) return post(undefined);
      throw error;
    });
    const position = response.headers.get('stemma-position') ?? undefined;
    return { result: await this.read(response, parseBody<CommitResult>), position };
  }

  revert(
    revision: number,
    query: WriteQuery & { readonly merge?: boolean } = {},
  ): Promise<CommitResult> {
    return this.json('POST', `-/commits/${revision}/revert`, {
      query: { ...writeQuery(query), merge: query.merge },
    });
  }

  proposals({ state, limit, before }: ProposalsQuery = {}): Promise<Proposal[]> {
    return this.json('GET', '-/proposals', { query: { state, limit, before } });
  }

  proposal(id: string, offset?: number): Promise<ProposalDetails> {
    return this.json('GET', `-/proposals/${segment(id)}`, { query: { offset } });
  }

  progress(id: string, signal?: AbortSignal): Promise<ProposalProgress> {
    return this.json('GET', `-/proposals/${segment(id)}/progress`, { signal });
  }

  checks(): Promise<CheckListing[]> {
    return this.json('GET', '-/checks');
  }

  /** Saves a check or, without terms, deletes it. */
  setCheck(id: string, terms: CheckTerms | undefined): Promise<CheckListing> {
    return this.json(terms ? 'PUT' : 'DELETE', `-/checks/${segment(id)}`, { body: terms });
  }

  async tryCheck(id: string): Promise<CheckAnswer> {
    return this.read(await this.send('POST', `-/checks/${segment(id)}/try`), JSON.parse);
  }

  /** If its changes alter nothing, nothing opens, and the answer is that of an empty commit. */
  propose(
    id: string,
    request: ProposalRequest,
    query: WriteQuery & { readonly restart?: boolean } = {},
  ): Promise<ProposalDetails | CommitResult> {
    const body = { ...request, changes: request.changes && forTheWire(request.changes) };
    return this.json('PUT', `-/proposals/${segment(id)}`, {
      body,
      query: { ...writeQuery(query), restart: query.restart },
    });
  }

  approve(id: string, digest: string, query?: WriteQuery): Promise<ProposalResult> {
    return this.json('POST', `-/proposals/${segment(id)}/approve`, {
      body: { digest },
      query: writeQuery(query),
    });
  }

  /** @param seen Its present stage, and the digest of what was looked at. */
  advance(id: string, { stage, digest }: Seen, query?: WriteQuery): Promise<ProposalResult> {
    return this.json('POST', `-/proposals/${segment(id)}/advance`, {
      body: { stage, digest },
      query: writeQuery(query),
    });
  }

  abort(id: string, query?: WriteQuery): Promise<ProposalResult> {
    return this.json('POST', `-/proposals/${segment(id)}/abort`, { query: writeQuery(query) });
  }

  reopen(id: string, query?: WriteQuery): Promise<ProposalDetails | CommitResult> {
    return this.json('POST', `-/proposals/${segment(id)}/reopen`, { query: writeQuery(query) });
  }

  comment(id: string, text: string, query?: WriteQuery): Promise<ProposalResult> {
    return this.json('POST', `-/proposals/${segment(id)}/comments`, {
      body: { text },
      query: writeQuery(query),
    });
  }

  /** With `isStale`, the server has lost its database, and knows nothing new of other servers' readers. */
  async readers(
    { platform, environment, state, status, limit, after }: ReadersQuery = {},
    signal?: AbortSignal,
  ): Promise<ReaderPage & { isStale?: true }> {
    const query = { platform, environment, state, status, limit, after };
    const response = await this.send('GET', '-/readers', { query, signal });
    const page = await this.read(response, parseBody<ReaderPage>);
    return response.headers.has('stemma-stale') ? { ...page, isStale: true } : page;
  }

  usage({ platform, days }: UsageQuery = {}): Promise<UsageItem[]> {
    return this.json('GET', '-/usage', { query: { platform, days } });
  }

  people(): Promise<PersonListing[]> {
    return this.json('GET', '-/people');
  }

  person(id: string): Promise<PersonDetails> {
    return this.json('GET', `-/people/${segment(id)}`);
  }

  revokePerson(id: string): Promise<unknown> {
    return this.json('DELETE', `-/people/${segment(id)}`);
  }

  webhooks(): Promise<Webhook[]> {
    return this.json('GET', '-/webhooks');
  }

  putWebhook(id: string, body: WebhookTerms): Promise<SavedWebhook> {
    return this.json('PUT', `-/webhooks/${segment(id)}`, { body });
  }

  testWebhook(id: string): Promise<WebhookTest> {
    return this.json('POST', `-/webhooks/${segment(id)}/test`);
  }

  accessLog(): Promise<AccessEntry[]> {
    return this.json('GET', '-/access-log');
  }

  deleteWebhook(id: string): Promise<unknown> {
    return this.json('DELETE', `-/webhooks/${segment(id)}`);
  }

  forget(body: ForgetRequest, { message, dryRun }: WriteQuery = {}): Promise<ForgetResult> {
    return this.json('POST', '-/forget', { body, query: { message, dryRun } });
  }

  records<Kind extends AdminName>(kind: Kind): Promise<({ id: string } & Terms[Kind])[]> {
    return this.json('GET', `-/${pluralOf(kind)}`);
  }

  /** Saves an admin's record or, without terms, lifts it. */
  setRecord<Kind extends AdminName>(
    kind: Kind,
    id: string,
    terms: Terms[Kind] | undefined,
    query?: RecordQuery,
  ): Promise<RuleResult> {
    const parts = {
      body: terms,
      query: { ...writeQuery(query), baseRevision: query?.baseRevision },
    };
    return this.json(terms ? 'PUT' : 'DELETE', `-/${pluralOf(kind)}/${segment(id)}`, parts);
  }

  /** `POST` exchanges this client's token for a cookie, and `DELETE` ends that. */
  session(method: 'GET' | 'POST' | 'DELETE' = 'GET'): Promise<Session> {
    return this.json(method, '-/session');
  }

  tokens(): Promise<Token[]> {
    return this.json('GET', '-/tokens');
  }

  createToken(body: TokenRequest): Promise<CreatedToken> {
    return this.json('POST', '-/tokens', { body });
  }

  revokeToken(id: string): Promise<RevokedToken> {
    return this.json('DELETE', `-/tokens/${segment(id)}`);
  }

  /** @param since A position, to learn whether this export comes after it in one history. */
  async export(of: Side, since?: string): Promise<Export> {
    const response = await this.send('GET', '-/export', {
      query: { of, since, environments: true, settings: true },
    });
    const header = (name: string) => response.headers.get(`stemma-${name}`) ?? undefined;
    return {
      store: header('store') ?? '',
      revision: Number(header('revision')),
      position: header('position'),
      sinceStatus: header('since') as PositionStatus | undefined,
      isCounted: header('lines') !== undefined,
      records: readRecords(splitLines(this.stream(response)), Number(header('lines') ?? 0)),
    };
  }

  async backup(): Promise<AsyncIterable<string>> {
    return this.stream(await this.send('GET', '-/backup'));
  }
}

async function* readRecords(
  lines: AsyncIterable<string>,
  expected: number,
): AsyncIterable<Exported> {
  let count = 0;
  const cutShort = () =>
    new ApiError(0, 'cut_short', `the export was cut short after ${count} lines; try again`);
  for await (const line of lines) {
    yield await parseBody<Exported>(line).catch(() => Promise.reject(cutShort()));
    count++;
  }
  if (count < expected) throw cutShort();
}

function selectedIn({ headers }: Response, reference: string): Selected {
  const id = selectedId(reference, headers);
  return {
    id,
    revision: Number(headers.get('stemma-revision')),
    ...(headers.has('stemma-cases') && { hasCases: true }),
  };
}
