import type { IncomingMessage, ServerResponse } from 'node:http';
import { LRUCache } from 'lru-cache';
import type { Entry } from '../core/output/entry.js';
import type { Located, ReadTarget } from '../core/read.js';
import type { Engine } from '../registry/engine.js';
import type { Gate } from './access/gate.js';
import { listsWeakly } from './http/etags.js';
import { cacheControl, commonHeaders, selectionHeaders } from './http/headers.js';
import { MOST_BYTES_AT_ONCE } from './http/pacing.js';
import { chooseEncoding } from './http/representation.js';
import type { Metrics } from './metrics.js';
import type { Reads } from './reads.js';
import { ResponseCache, type View } from './response-cache.js';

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
  readonly facet: string;
  readonly target: ReadTarget;
  readonly view: View;
}

interface Selection {
  readonly entry: Entry;
  readonly key: string;
  readonly headers: readonly string[];
}

/**
 * Answers a repeated read before the router sees it, which costs as much as all the rest. It parses
 * no URL and words no error: whatever is not a plain success is left to the routes.
 */
export class Shortcut {
  readonly #readings = new LRUCache<string, Reading>({ max: MOST_URLS });
  /** By the default environment of the callers: to each, one URL can mean something else. */
  readonly #selections = new Map<string | undefined, WeakMap<Reading, Selection>>();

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
    if (url.length <= LONGEST_URL) this.#readings.set(url, reading);
  }

  /** Gives whether it has dealt with the request. */
  answer(request: IncomingMessage, response: ServerResponse): boolean {
    // A request from another origin needs CORS headers.
    if (request.method !== 'GET' || request.headers.origin !== undefined) return false;
    const reading = this.#readings.get(request.url ?? '');
    if (!reading) return false;
    try {
      const { gate, reads } = this.services;
      const caller = gate.admit(request, 'read', reading.facet);
      const { defaultEnvironment } = caller.identity;
      let selection = this.#selections.get(defaultEnvironment)?.get(reading);
      if (!selection) {
        selection = this.#select(reading, reads.now(reading.target, caller));
        const known = this.#selections.get(defaultEnvironment) ?? new WeakMap();
        this.#selections.set(defaultEnvironment, known.set(reading, selection));
      }
      return this.#send(reading, selection, request, response);
    } catch {
      // The route will come to the same refusal, and answer with it.
      return false;
    }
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

  #select(reading: Reading, located: Located): Selection {
    const { entry } = located;
    const { engine, gate } = this.services;
    const headers = {
      ...commonHeaders(engine),
      ...selectionHeaders(engine, located),
      'cache-control': cacheControl(gate.isOpen),
      vary: this.vary,
    };
    const key = ResponseCache.keyOf(entry, reading.view);
    return { entry, key, headers: Object.entries(headers).flat() };
  }

  readonly #forgetSelections = (): void => {
    this.#selections.clear();
  };
}
