import { formatId, platformOf } from '../../core/model/names.js';
import type { Match } from '../../core/read.js';
import { parseJson } from '../../json/parse-json.js';
import { printJson } from '../../json/print.js';
import { requireObject } from '../../json/read.js';
import type { JsonObject } from '../../json/value.js';
import { splitLines } from '../../support/lines.js';
import { type Http, parseBody } from '../http.js';
import { pathOf } from '../paths.js';

/** What one server said that a reference gives. */
export interface State {
  readonly store: string;
  readonly revision: number;
  readonly id: string;
  readonly etag: string;
  /** The output, as exact JSON text. */
  readonly text: string;
}

/** The two ways to ask a server about one reference. */
export class Source {
  readonly #path: string;

  constructor(
    private readonly http: Http,
    private readonly reference: string,
    private readonly match: Match | undefined,
  ) {
    this.#path = pathOf(reference);
  }

  async poll(known: State | undefined, signal: AbortSignal): Promise<State> {
    const headers = known ? { 'if-none-match': known.etag } : undefined;
    const response = await this.http.send('GET', `${this.#path}/output`, {
      query: { match: this.match },
      headers,
      signal,
    });
    const header = (name: string) => response.headers.get(name) ?? '';
    const text = await this.http.read(response, (body) => {
      // A captive portal also answers 200, and perhaps even with JSON.
      if (header('stemma-revision') === '') throw new TypeError('not from Stemma');
      return known && response.status === 304
        ? known.text
        : printJson(requireObject(parseJson(body)));
    });
    return {
      store: header('stemma-store'),
      revision: Number(header('stemma-revision')),
      id: formatId(platformOf(this.reference), header('stemma-version')),
      etag: header('etag'),
      text,
    };
  }

  /** @param onData Called whenever anything arrives, a heartbeat too. */
  async *watch(signal: AbortSignal, onData: () => void): AsyncIterable<State> {
    const response = await this.http.send('GET', `${this.#path}/watch`, {
      query: { match: this.match },
      signal,
    });
    const store = response.headers.get('stemma-store') ?? '';
    let fields = new Map<string, string>();
    for await (const line of splitLines(tap(this.http.stream(response), onData))) {
      if (line !== '') {
        const colon = line.indexOf(':');
        fields.set(line.slice(0, colon), line.slice(colon + 1).trimStart());
        continue;
      }
      if (fields.get('event') === 'output') {
        const { output, id, revision, etag } = await parseBody<State & { output: JsonObject }>(
          fields.get('data') ?? '',
        );
        yield { store, revision, id, etag, text: printJson(requireObject(output)) };
      }
      fields = new Map();
    }
  }
}

async function* tap(chunks: AsyncIterable<string>, onData: () => void): AsyncIterable<string> {
  for await (const chunk of chunks) {
    onData();
    yield chunk;
  }
}
