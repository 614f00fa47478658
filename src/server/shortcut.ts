import type { IncomingMessage, ServerResponse } from 'node:http';
import { LRUCache } from 'lru-cache';
import { isReader } from '../core/model/names.js';
import type { Entry } from '../core/output/entry.js';
import type { Located, ReadTarget } from '../core/read.js';
import type { Engine } from '../registry/commits/engine.js';
import type { Serving } from '../registry/proposals/candidates.js';
import type { Caller } from './access/caller.js';
import type { Gate } from './access/gate.js';
import { READING } from './access/gate.js';
import { ANY_ORIGIN } from './access/public-reads.js';
import { listsWeakly } from './http/etags.js';
import { cacheControl, commonHeaders, selectionHeaders } from './http/headers.js';
import { MOST_BYTES_AT_ONCE } from './http/pacing.js';
import { chooseEncoding, withEncoding } from './http/representation.js';
import type { Metrics } from './metrics.js';
import { allowed, type Reads } from './reads.js';
import { ResponseCache } from './response-cache.js';
import type { View } from './views.js';

const MOST_URLS = 20_000;
const LONGEST_URL = 512;

/** Each can change what a URL selects, or the headers that go with it. */
const EVENTS = ['advance', 'reset', 'tokens', 'health'] as const;

interface Parts {
  readonly engine: Engine;
  readonly gate: Gate;
  readonly reads: Reads;
  readonly responses: ResponseCache;
  readonly metrics: Metrics;
}

/** What a route has understood a URL to mean. */
export interface Reading {
  /** Method and pattern, for the metrics. */
  readonly route: string;
  /** As the URL has it, which is what the gate is asked about. */
  readonly platformInEnv: string;
  readonly target: ReadTarget;
  readonly view: View;
  readonly mayBePublic: boolean;
}

interface Selection {
  readonly entry: Entry;
  readonly key: string;
  readonly headers: readonly string[];
}

/** What a URL gives at one revision: the store's, or to some readers a candidate's. Each is made when first wanted. */
interface Choice {
  readonly serving: Serving | undefined;
  stored?: Selection;
  proposed?: Selection;
}

/**
 * One URL can give a different answer to each of these: the environment that a caller with
 * credentials means by it, or, for the public, whether a shared cache may keep the answer.
 */
type CallerKind = string | undefined | boolean;

/** Parameters that say only what is read, and how it is printed. */
const PLAIN_URL = /^[^?]*(?:\?(?:(?:match|style|prefix)=\w+(?:&|$))+)?$/;
const READER = /([?&])reader=([^&]*)(&?)/;

/** Takes the reader out of a URL, so that a million of them are one entry. */
function splitReader(url: string): [rest: string, reader?: string] {
  const match = READER.exec(url);
  if (!match) return [url];
  const [whole, opening, text = '', closing] = match;
  const reader = /[%+]/.test(text) ? decodeURIComponent(text.replaceAll('+', ' ')) : text;
  if (reader !== '' && !isReader(reader)) throw new RangeError('not a reader');
  return [
    url.slice(0, match.index) + (closing && opening) + url.slice(match.index + whole.length),
    reader || undefined,
  ];
}

/**
 * Answers a repeated read before the router sees it, which costs as much as all the rest. It parses
 * no URL and words no error: whatever is not a plain success is left to the routes.
 */
export class Shortcut {
  readonly #readings = new LRUCache<string, Reading>({ max: MOST_URLS });
  readonly #selections = new Map<CallerKind, WeakMap<Reading, Choice>>();

  /** @param vary The request headers that the routes say their answer depends on. */
  constructor(
    private readonly services: Parts,
    private readonly vary: string,
  ) {
    for (const event of EVENTS) services.engine.on(event, this.#forgetSelections);
  }

  close(): void {
    for (const event of EVENTS) this.services.engine.off(event, this.#forgetSelections);
  }

  learn(url: string, reading: Reading): void {
    try {
      const [rest] = splitReader(url);
      // A reader that is spelled in some other way must not be remembered as none.
      if (rest.length <= LONGEST_URL && PLAIN_URL.test(rest)) this.#readings.set(rest, reading);
    } catch {
      // The router is more lenient, and will go on answering this URL.
    }
  }

  /** Gives whether it has dealt with the request. */
  answer(request: IncomingMessage, response: ServerResponse): boolean {
    if (request.method !== 'GET') return false;
    try {
      const [url, reader] = splitReader(request.url ?? '');
      const reading = this.#readings.get(url);
      if (!reading) return false;
      const { gate, reads } = this.services;
      // Only the route can wait for the issuer. Here it would count as a wrong token.
      if (gate.uncheckedJwtIn(request)) return false;
      const { platformInEnv, mayBePublic } = reading;
      const caller = mayBePublic
        ? gate.authorizeReader(request, platformInEnv)
        : gate.authorize(request, READING, platformInEnv);
      // Its CORS headers would depend on the origin.
      if (request.headers.origin !== undefined && !caller.isPublic) return false;

      // Asked at every read: two callers with one default environment can differ in their rights.
      const target = allowed(reading.target, caller);
      const isShared = caller.isPublic && reader === undefined;
      const choice = this.#choiceOf(
        reading,
        target,
        caller.isPublic ? isShared : target.environment,
      );
      const side = choice.serving?.covers(reader) ? 'proposed' : 'stored';
      choice[side] ??= this.#select(
        reading,
        reads.now({ ...target, reader }, caller),
        caller,
        isShared,
      );
      return this.#send(reading, choice[side], request, response);
    } catch {
      // The route will come to the same refusal, and answer with it.
      return false;
    }
  }

  #choiceOf(reading: Reading, target: ReadTarget, kind: CallerKind): Choice {
    const known = this.#selections.get(kind);
    let choice = known?.get(reading);
    if (!choice) {
      choice = { serving: this.services.engine.candidates.servingOf(target) };
      this.#selections.set(kind, (known ?? new WeakMap()).set(reading, choice));
    }
    return choice;
  }

  #send(
    reading: Reading,
    selection: Selection,
    request: IncomingMessage,
    response: ServerResponse,
  ): boolean {
    const { responses, metrics } = this.services;
    const representation = responses.peek(selection.entry, selection.key);
    if (!representation) return false;
    const { etag, contentType } = representation;
    const { 'if-none-match': ifNoneMatch, 'accept-encoding': accepted } = request.headers;
    const headers = [...selection.headers, 'etag', etag];

    if (ifNoneMatch !== undefined && listsWeakly(ifNoneMatch, etag)) {
      response.writeHead(304, headers).end();
    } else {
      const encoding = chooseEncoding(accepted);
      const body = encoding ? representation.compressedAlready(encoding) : representation.body;
      if (!body || body.length > MOST_BYTES_AT_ONCE) return false;
      if (encoding) headers.push('content-encoding', encoding);
      headers.push('content-type', contentType, 'content-length', String(body.length));
      response.writeHead(200, headers).end(body);
    }
    metrics.countRequest(reading.route, response.statusCode);
    return true;
  }

  #select(reading: Reading, located: Located, caller: Caller, isShared: boolean): Selection {
    const { entry } = located;
    const { engine, gate } = this.services;
    const caching = isShared ? gate.publicReads.cachingOf(reading.platformInEnv) : {};
    const headers = {
      ...commonHeaders(engine),
      ...selectionHeaders(engine, located),
      'cache-control': cacheControl(gate.isOpen),
      vary: this.vary,
      ...(caller.isPublic && { ...ANY_ORIGIN, ...caching, vary: withEncoding(caching.vary) }),
    };
    const key = ResponseCache.keyOf(located, reading.view);
    return { entry, key, headers: Object.entries(headers).flat() };
  }

  readonly #forgetSelections = (): void => {
    this.#selections.clear();
  };
}
