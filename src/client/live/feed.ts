import { type GivenContext, parametersOf } from '../../core/conditions/context.js';
import { requireObject } from '../../json/errors.js';
import { parseJson } from '../../json/parse-json.js';
import { printJson } from '../../json/print.js';
import type { JsonObject } from '../../json/value.js';
import { splitLines } from '../../support/lines.js';
import type { NotingQuery, ReadQuery } from '../../wire/documents.js';
import { LONGEST_REASON } from '../../wire/names.js';
import type { Report, ReportResult } from '../../wire/readers.js';
import type { RevealQuery } from '../../wire/secrets.js';
import { ApiError, type Http, parseBody } from '../http.js';
import { pathOf, selectedId } from '../paths.js';

/** What one server said that a reference gives. A server or a copy of format 1 lacks the optional fields. */
export interface Served {
  readonly store: string;
  readonly revision: number;
  readonly id: string;
  readonly etag: string;
  /** The output, as exact JSON text. */
  readonly text: string;
  readonly url?: string;
  readonly position?: string;
  readonly published?: boolean;
  /** Whose candidate it is. */
  readonly proposal?: string;
  /** Whether that rollout wants it tried before it is kept. */
  readonly trial?: boolean;
  /** How many secrets keep their masks. It is there only if the text may hold the values of others. */
  readonly masked?: number;
  /** The context that it was asked for with, as `keyOfContext` gives it. */
  readonly context?: string;
  /** Whether the output has cases, which the reader's name or bucket may have chosen. */
  readonly hasCases?: boolean;
}

const REPORT_MS = 10_000;

type Progress = Pick<Served, 'store' | 'revision'>;

/** Either that server lags, or its store was put back from a copy. Only it can say which. */
export function seemsOlder(served: Progress, than: Progress): boolean {
  return served.store === than.store && served.revision < than.revision;
}

/** The same for contexts that make the same request. None for an empty one. */
export function keyOfContext(context: GivenContext | undefined): string | undefined {
  return String(new URLSearchParams(parametersOf(context))) || undefined;
}

/** The two ways to ask a server about one reference, and the way to answer it. */
export class Feed {
  readonly #path: string;
  /** Whether the server lists this reader. An older one does not, and none lists the public. */
  #isNoted = false;
  /** Whether it is one of the public, once the server has said. */
  #isPublic: boolean | undefined;

  constructor(
    private readonly http: Http,
    private readonly reference: string,
    private readonly query: Pick<
      ReadQuery & NotingQuery & RevealQuery,
      'match' | 'reader' | 'bucket' | 'at' | 'instance' | 'reveal'
    >,
    /** As `keyOfContext` gives it. A request that is under way keeps the one that it began with. */
    public context: string | undefined,
    private readonly onStale: (error: ApiError) => void,
  ) {
    this.#path = pathOf(reference);
  }

  /** Throws rather than give what would be a step back from `known`. */
  async poll(known: Served | undefined, signal: AbortSignal): Promise<Served> {
    const { context } = this;
    const response = await this.http.requireSuccess(
      await this.#askUnlessBehind(known, context, signal),
    );
    const { headers } = response;
    if (headers.has('stemma-stale')) this.onStale(stale());
    this.#isNoted = headers.has('stemma-noted');
    const text = await this.http.read(response, (body) => {
      // A captive portal also answers 200, and perhaps even with JSON.
      if (!headers.has('stemma-revision')) throw new TypeError('not from Stemma');
      return known && response.status === 304
        ? known.text
        : printJson(requireObject(parseJson(body)));
    });
    return {
      ...progressIn(response),
      id: selectedId(this.reference, headers),
      etag: headers.get('etag') ?? '',
      text,
      url: this.http.address,
      position: headers.get('stemma-position') ?? undefined,
      published: !headers.has('stemma-unpublished'),
      proposal: headers.get('stemma-proposal') ?? undefined,
      trial: headers.has('stemma-trial') || undefined,
      masked: maskedIn(headers),
      context,
      hasCases: headers.has('stemma-cases') || undefined,
    };
  }

  /** Says what has become of a value. Gives false if the server has not taken that. */
  async report(
    { etag, revision, proposal }: Served,
    state: Report['state'],
    why?: string,
    signal = AbortSignal.timeout(REPORT_MS),
  ): Promise<boolean> {
    const { match, reader, instance } = this.query;
    const reason = why?.slice(0, LONGEST_REASON);
    if (reader === undefined) return true;
    // A report would do this too, but only at a server that has heard of the read. Stopping cannot wait for that.
    if (state === 'refused' && proposal !== undefined) {
      await this.http.json('POST', `${this.#path}/rejections`, {
        // It may reach another server, which must know of the rollout by then.
        query: { match, minRevision: revision },
        body: { reader, etag, reason },
        signal,
      });
    }
    // With no instance it cannot tell whether it is listed, and says only that it has gone.
    if (instance === undefined ? state !== 'left' : !this.#isNoted) return true;
    const body = { reader, instance: instance ?? 'once', etag, state, reason };
    return (await this.http.json<ReportResult>('POST', `${this.#path}/reports`, { body, signal }))
      .taken;
  }

  /** @param onData Called whenever anything arrives, a heartbeat too. */
  async *watch(signal: AbortSignal, onData: () => void): AsyncIterable<Served> {
    const { context } = this;
    const response = await this.http.send('GET', `${this.#path}/watch`, {
      query: { ...this.query, ...queryOf(context) },
      signal,
    });
    const { store } = progressIn(response);
    this.#isNoted ||= response.headers.has('stemma-noted');
    let fields = new Map<string, string>();
    let isStale = response.headers.has('stemma-stale');
    for await (const line of splitLines(tap(this.http.stream(response), onData))) {
      if (line.startsWith(':')) {
        // At the second in a row, it is time to try for a better server.
        if (isStale && line === ': stale') return;
        isStale = line === ': stale';
        if (isStale) this.onStale(stale());
        continue;
      }
      if (line !== '') {
        const colon = line.indexOf(':');
        fields.set(line.slice(0, colon), line.slice(colon + 1).trimStart());
        continue;
      }
      if (fields.get('event') === 'output') {
        const event = await parseBody<Served & { output: JsonObject }>(fields.get('data') ?? '');
        const { id, revision, etag, published = true, proposal, trial, masked, hasCases } = event;
        const text = printJson(requireObject(event.output));
        const url = this.http.address;
        const position = fields.get('id');
        yield {
          store,
          revision,
          id,
          etag,
          text,
          url,
          position,
          published,
          proposal,
          trial,
          masked,
          context,
          hasCases,
        };
      }
      fields = new Map();
    }
  }

  async #askUnlessBehind(
    known: Served | undefined,
    context: string | undefined,
    signal: AbortSignal,
  ): Promise<Response> {
    const headers = known && { 'if-none-match': known.etag };
    const reveal = await this.#revealOfPoll(signal);
    // The usual poll leaves out `since`, so that it is one URL for every client and cache.
    for (let since: string | undefined; ; since = known?.position) {
      const query = { ...this.query, reveal, since, ...queryOf(context) };
      const response = await this.http.ask('GET', `${this.#path}/output`, {
        query,
        headers,
        signal,
      });
      const progress = progressIn(response);
      const dependsOnRevision = [200, 304, 404].includes(response.status);
      if (!known || !dependsOnRevision || !seemsOlder(progress, known)) return response;
      if (response.headers.get('stemma-since') === 'elsewhere') return response;
      await response.body?.cancel().catch(() => {});
      if (since === known.position) throw behind(progress.revision, known.revision);
    }
  }

  /**
   * The public is shown no value, and all of it should share one URL in a cache. But a server in open
   * mode does reveal with no token, so a HEAD, which counts as no read, finds out which this is.
   */
  async #revealOfPoll(signal: AbortSignal): Promise<true | undefined> {
    const { reveal, ...query } = this.query;
    if (!reveal) return undefined;
    if (this.#isPublic === undefined && !this.http.hasToken && query.reader === undefined) {
      const { ok, headers } = await this.http.ask('HEAD', `${this.#path}/output`, {
        query,
        signal,
      });
      if (ok) this.#isPublic = /\bpublic\b/.test(headers.get('cache-control') ?? '');
    }
    return this.#isPublic ? undefined : true;
  }
}

/** As an event gives it. The header is there even if the output uses no secret, but only a value makes an answer `no-store`. */
function maskedIn(headers: Headers): number | undefined {
  const masked = Number(headers.get('stemma-masked') ?? Number.NaN);
  const hasValues = masked === 0 && headers.get('cache-control')?.includes('no-store');
  return masked > 0 || hasValues ? masked : undefined;
}

function queryOf(context: string | undefined): object {
  return Object.fromEntries(new URLSearchParams(context));
}

function progressIn({ headers }: Response): Progress {
  return {
    store: headers.get('stemma-store') ?? '',
    revision: Number(headers.get('stemma-revision')),
  };
}

function stale(): ApiError {
  return new ApiError(
    0,
    'stale',
    'the server has lost its database, so the value may be out of date',
  );
}

function behind(serverRevision: number, revision: number): ApiError {
  const message =
    `the server is behind, at revision ${serverRevision}; ` +
    `keeping the value of revision ${revision}`;
  return new ApiError(0, 'behind', message, { serverRevision, revision });
}

async function* tap(chunks: AsyncIterable<string>, onData: () => void): AsyncIterable<string> {
  for await (const chunk of chunks) {
    onData();
    yield chunk;
  }
}
