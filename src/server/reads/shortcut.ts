import type { IncomingMessage, ServerResponse } from 'node:http';
import { LRUCache } from 'lru-cache';
import { type Attributes, attributesIn, CONTEXT_PREFIX } from '../../core/conditions/context.js';
import type { PlatformInEnv } from '../../core/model/ids.js';
import { isReader } from '../../core/model/names.js';
import type { ReadTarget } from '../../core/read.js';
import type { Engine } from '../../registry/commits/engine.js';
import type { Serving } from '../../registry/proposals/candidates.js';
import type { Delivery } from '../../registry/readers/delivery.js';
import type { View } from '../../registry/views/views.js';
import { type AllowedRead, authorize } from '../access/authorize.js';
import type { Gate } from '../access/gate.js';
import { READING } from '../access/gate.js';
import { ANY_ORIGIN } from '../access/public-reads.js';
import { listsWeakly } from '../http/etags.js';
import { cacheControl, commonHeaders, selectionHeaders } from '../http/headers.js';
import { MOST_BYTES_AT_ONCE } from '../http/pacing.js';
import { withEncoding } from '../http/representation.js';
import type { Metrics } from '../metrics.js';
import { NOTED, type Notes } from './notes.js';
import { ResponseCache } from './response-cache.js';
import { headersOf, shownAs } from './reveal.js';
import type { Asker, Reads, Selected } from './select.js';

const MOST_URLS = 20_000;
const LONGEST_URL = 512;

/** Each can change what a URL selects, or the headers that go with it. */
const EVENTS = ['advance', 'reset', 'tokens', 'health'] as const;

interface Parts {
  readonly engine: Engine;
  readonly gate: Gate;
  readonly reads: Reads;
  readonly responses: ResponseCache;
  readonly notes: Notes;
  readonly metrics: Metrics;
}

/** What a route has understood a URL to mean. */
export interface ParsedUrl {
  /** Method and pattern, for the metrics. */
  readonly route: string;
  /** As the URL has it, which is what the gate is asked about. */
  readonly platformInEnv: PlatformInEnv;
  readonly target: ReadTarget;
  readonly view: View;
  readonly mayBePublic: boolean;
}

interface Answer {
  readonly selected: Selected;
  readonly view: View;
  readonly key: string;
  readonly headers: readonly string[];
  delivery?: Delivery;
}

/** What a URL gives at one revision: the store's, or to some readers a candidate's. Each is made when first wanted. */
interface Choice {
  readonly serving: Serving | undefined;
  stored?: Answer;
  proposed?: Answer;
}

/**
 * One URL can give a different answer to each of these: the environment that a caller with
 * credentials means by it, with its right to reveal; or, for the public, whether a shared cache may keep the answer.
 */
type CallerKind = string | undefined | boolean;

/** Parameters that say only what is read, and how it is printed. */
const PLAIN_URL = /^[^?]*(?:\?(?:(?:match|bucket|reveal|style|prefix|dialect)=\w+(?:&|$))+)?$/;
const READER = /([?&])reader=([^&]*)(&?)/;
const ATTRIBUTE = /^ctx\.([\w-]+)=([^#]*)$/;
const INSTANCE = /([?&])instance=([^&]*)(&?)/;

/** A URL without all that one reader says of itself, so that a million of them are one entry. */
interface SplitUrl {
  readonly rest: string;
  readonly reader?: string;
  readonly instance?: string;
  readonly context?: Attributes;
}

function splitUrl(url: string): SplitUrl {
  if (!url.includes('?')) return { rest: url };
  const [bare, context] = url.includes(CONTEXT_PREFIX) ? splitContext(url) : [url];
  const [nameless, reader] = splitName(bare, READER);
  if (reader === undefined) return { rest: nameless, context };
  const [rest, instance] = splitName(nameless, INSTANCE);
  return { rest, reader, instance, context };
}

function splitContext(url: string): [rest: string, context?: Attributes] {
  const start = url.indexOf('?') + 1;
  const given: Record<string, string> = Object.create(null);
  let others = '';
  for (const parameter of url.slice(start).split('&')) {
    const [, name, text = ''] = ATTRIBUTE.exec(parameter) ?? [];
    if (name === undefined) others += others ? `&${parameter}` : parameter;
    else if (name in given) throw new RangeError('given twice');
    else given[name] = decoded(text);
  }
  return [others ? url.slice(0, start) + others : url.slice(0, start - 1), attributesIn(given)];
}

function decoded(text: string): string {
  return /[%+]/.test(text) ? decodeURIComponent(text.replaceAll('+', ' ')) : text;
}

function splitName(url: string, parameter: RegExp): [rest: string, name?: string] {
  const match = parameter.exec(url);
  if (!match) return [url];
  const [whole, opening, text = '', closing] = match;
  const name = decoded(text);
  if (name !== '' && !isReader(name)) throw new RangeError('not a name');
  return [
    url.slice(0, match.index) + (closing && opening) + url.slice(match.index + whole.length),
    name || undefined,
  ];
}

/**
 * Answers a repeated read before the router sees it, which costs as much as all the rest. It parses
 * no URL and words no error: whatever is not a plain success is left to the routes.
 */
export class Shortcut {
  readonly #urls = new LRUCache<string, ParsedUrl>({ max: MOST_URLS });
  readonly #choices = new Map<CallerKind, WeakMap<ParsedUrl, Choice>>();

  /** @param vary The request headers that the routes say their answer depends on. */
  constructor(
    private readonly services: Parts,
    private readonly vary: string,
  ) {
    for (const event of EVENTS) services.engine.on(event, this.#forgetChoices);
  }

  close(): void {
    for (const event of EVENTS) this.services.engine.off(event, this.#forgetChoices);
  }

  learn(url: string, parsed: ParsedUrl): void {
    try {
      const { rest } = splitUrl(url);
      // A reader that is spelled in some other way must not be remembered as none.
      if (rest.length <= LONGEST_URL && PLAIN_URL.test(rest)) this.#urls.set(rest, parsed);
    } catch {
      // The router is more lenient, and will go on answering this URL.
    }
  }

  /** Gives whether it has dealt with the request. */
  answer(request: IncomingMessage, response: ServerResponse): boolean {
    if (request.method !== 'GET') return false;
    try {
      const { rest, reader, instance, context } = splitUrl(request.url ?? '');
      const parsed = this.#urls.get(rest);
      if (!parsed) return false;
      const { gate, reads, notes, metrics } = this.services;
      // Only the route can wait for the issuer. Here it would count as a wrong token.
      if (!gate.isOpen && gate.authenticator.uncheckedJwtIn(request)) return false;
      const { platformInEnv, mayBePublic } = parsed;
      const caller = mayBePublic
        ? gate.passReader(request, platformInEnv)
        : gate.pass(request, READING, platformInEnv);
      // Its CORS headers would depend on the origin.
      if (request.headers.origin !== undefined && !caller.isPublic) return false;

      // Asked at every read: two callers with one default environment can differ in their rights.
      const read = authorize(parsed.target, caller);
      const isShared = caller.isPublic && reader === undefined;
      const choice = this.#choiceOf(parsed, read, isShared);
      const serving = choice.serving?.covers(reader, parsed.target.bucket)
        ? choice.serving
        : undefined;
      const side = serving ? 'proposed' : 'stored';
      choice[side] ??= this.#prepare(parsed, reads.from(serving, read), isShared);
      const answer = choice[side].selected.entry.hasCases
        ? this.#withCases(
            parsed,
            choice[side],
            { reader, bucket: parsed.target.bucket, context },
            isShared,
          )
        : choice[side];
      const ready = this.#readyFor(answer, request);
      if (!ready) return false;
      answer.delivery ??= notes.deliveryOf(
        answer.selected,
        answer.view,
        ready.etag,
        ready.maskedEtag,
      );
      notes.noteShown(answer.view, caller);
      if (notes.note(answer.delivery, caller, { reader, instance, context }))
        ready.headers.push(NOTED, 'true');
      response.writeHead(ready.body ? 200 : 304, ready.headers).end(ready.body);
      metrics.countRequest(parsed.route, response.statusCode);
      return true;
    } catch {
      // The route will come to the same refusal, and answer with it.
      return false;
    }
  }

  #choiceOf(parsed: ParsedUrl, read: AllowedRead, isShared: boolean): Choice {
    const { environment, reveal } = read.target;
    const own = reveal ? `${environment} ${read.reveals}` : environment;
    const kind = read.caller.isPublic ? isShared : own;
    const known = this.#choices.get(kind);
    let choice = known?.get(parsed);
    if (!choice) {
      choice = { serving: this.services.reads.servingOf(read) };
      this.#choices.set(kind, (known ?? new WeakMap()).set(parsed, choice));
    }
    return choice;
  }

  /** Nothing unless the body is printed, compressed and small. A 304 has none. */
  #readyFor(
    answer: Answer,
    request: IncomingMessage,
  ):
    | { etag: string; maskedEtag?: string; headers: string[]; body: Buffer | undefined }
    | undefined {
    const representation = this.services.responses.peek(answer.selected, answer.key);
    if (!representation) return undefined;
    const { etag, maskedEtag, contentType } = representation;
    const { 'if-none-match': ifNoneMatch, 'accept-encoding': accepted } = request.headers;
    const headers = [...answer.headers, 'etag', etag];
    if (ifNoneMatch !== undefined && listsWeakly(ifNoneMatch, etag))
      return { etag, maskedEtag, headers, body: undefined };

    const encoding = representation.encodingFor(accepted);
    const body = encoding ? representation.compressedAlready(encoding) : representation.body;
    if (!body || body.length > MOST_BYTES_AT_ONCE) return undefined;
    if (encoding) headers.push('content-encoding', encoding);
    headers.push('content-type', contentType, 'content-length', String(body.length));
    return { etag, maskedEtag, headers, body };
  }

  /** The answer of another reader, with the cases of this one. */
  #withCases(parsed: ParsedUrl, other: Answer, asker: Asker, isShared: boolean): Answer {
    const selected = other.selected.for(asker);
    // Each case can have other secrets.
    if (selected.entry.usesSecrets) return this.#prepare(parsed, selected, isShared);
    const { view, headers } = other;
    return { selected, view, headers, key: ResponseCache.keyOf(selected, view) };
  }

  #prepare(parsed: ParsedUrl, selected: Selected, isShared: boolean): Answer {
    const { caller } = selected.read;
    const { engine, gate } = this.services;
    const caching = isShared ? gate.publicReads.cachingOf(parsed.platformInEnv) : {};
    const shown = shownAs(parsed.view, [selected], engine.vault);
    const headers = {
      ...commonHeaders(engine),
      ...selectionHeaders(engine, selected),
      'cache-control': cacheControl(gate.isOpen),
      vary: this.vary,
      ...(caller.isPublic && { ...ANY_ORIGIN, ...caching, vary: withEncoding(caching.vary) }),
      ...headersOf(shown),
    };
    const key = ResponseCache.keyOf(selected, shown.view);
    return { selected, view: shown.view, key, headers: Object.entries(headers).flat() };
  }

  readonly #forgetChoices = (): void => {
    this.#choices.clear();
  };
}
