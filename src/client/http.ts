import type { ErrorDetails } from '../core/errors.js';
import { parseEnvelopeTask } from '../json/parse-json.js';
import { openEnvelope, stringify, toPlain } from '../json/plain.js';
import { isObject } from '../json/value.js';
import { runAtOnce, runInSlices } from '../support/task.js';
import { messageOf, quote } from '../support/text.js';
import type { TokenSource } from './live/types.js';

/** A request that failed. `status` is 0 when no answer came. */
export class ApiError extends Error {
  override readonly name = 'ApiError';

  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    readonly details?: ErrorDetails,
  ) {
    super(message);
  }
}

/** `undefined` in place of a 404, or of a value that has been forgotten. */
export function unlessMissing<Result>(request: Promise<Result>): Promise<Result | undefined> {
  return request.catch((error: unknown) => {
    if (error instanceof ApiError && [404, 410].includes(error.status)) return undefined;
    throw error;
  });
}

export interface RequestParts {
  /** Parameters that are `undefined` are left out. */
  readonly query?: object;
  readonly body?: unknown;
  readonly headers?: Readonly<Record<string, string>>;
  readonly signal?: AbortSignal;
}

/** Requests to one server, with every failure turned into an `ApiError`. Runs in browsers too. */
export class Http {
  readonly #root: URL;

  /** @param url Where the server is; it may have a path, behind a proxy. */
  constructor(
    readonly url: string,
    private readonly token?: TokenSource,
  ) {
    if (typeof token === 'string') requireSendable(token);
    if (!/^https?:\/\//i.test(url) || !URL.canParse(url)) {
      throw new ApiError(
        0,
        'invalid_url',
        `${quote(url)} is not a URL such as http://localhost:3000`,
      );
    }
    this.#root = new URL('api/', url.endsWith('/') ? url : `${url}/`);
  }

  get hasToken(): boolean {
    return Boolean(this.token);
  }

  /** The same for every spelling of one URL. */
  get address(): string {
    return this.#root.origin + this.#root.pathname.slice(0, -'/api/'.length);
  }

  /** @param path Below `/api/`, already encoded. */
  async send(method: string, path: string, parts?: RequestParts): Promise<Response> {
    return this.requireSuccess(await this.ask(method, path, parts));
  }

  /** As `send`, but it gives a refusal as it came. */
  async ask(method: string, path: string, parts: RequestParts = {}): Promise<Response> {
    const token =
      typeof this.token === 'function' ? await askFor(this.token, parts.signal) : this.token;
    const target = new URL(path, this.#root);
    for (const [name, value] of Object.entries(parts.query ?? {})) {
      if (value !== undefined) target.searchParams.set(name, String(value));
    }
    const body = parts.body === undefined ? undefined : stringify(parts.body);
    const headers = {
      ...(body && { 'content-type': 'application/json' }),
      ...(token && { authorization: `Bearer ${token}` }),
      ...parts.headers,
    };
    return fetch(target, { method, headers, body, signal: parts.signal }).catch(
      (error: unknown) => {
        throw this.#unreachable(error);
      },
    );
  }

  async requireSuccess(response: Response): Promise<Response> {
    if (response.ok || response.status === 304) return response;
    const { error, code, details } = await this.read(response, parseErrorBody);
    throw new ApiError(response.status, code, error, details);
  }

  async json<Body>(method: string, path: string, parts?: RequestParts): Promise<Body> {
    return this.read(await this.send(method, path, parts), parseBody<Body>);
  }

  /** The body as it arrives. Ending the loop ends the request. */
  async *stream(response: Response): AsyncIterable<string> {
    const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
    try {
      for (let next = await reader?.read(); next && !next.done; next = await reader?.read())
        yield next.value;
    } catch (error) {
      throw this.#unreachable(error);
    } finally {
      await reader?.cancel().catch(() => {});
    }
  }

  async read<Body>(
    response: Response,
    parse: (text: string) => Body | Promise<Body>,
  ): Promise<Body> {
    const text = await response.text().catch((error: unknown) => {
      throw this.#unreachable(error);
    });
    try {
      return await parse(text);
    } catch {
      const message = `${this.#root.origin} answered ${response.status}, but not as Stemma does`;
      throw new ApiError(response.status, 'unexpected_response', message);
    }
  }

  #unreachable(error: unknown): ApiError {
    const cause = (error as { cause?: { code?: string } }).cause;
    const reason =
      cause?.code === 'ECONNREFUSED' ? 'nothing is listening there' : messageOf(cause ?? error);
    return new ApiError(0, 'unreachable', `cannot reach ${this.#root.origin}: ${reason}`);
  }
}

/** `fetch` would refuse it too, but with the token in its message. */
function requireSendable(token: string): string {
  if (/^[ -~]*$/.test(token)) return token;
  throw new ApiError(
    0,
    'invalid_token',
    'the token has characters that cannot be sent in a header',
  );
}

/** Gives up when the request would, so that a function that hangs stops nothing for good. */
export async function askFor(
  source: Exclude<TokenSource, string>,
  signal?: AbortSignal,
): Promise<string> {
  let giveUp = () => {};
  try {
    const token = await new Promise<unknown>((resolve, reject) => {
      giveUp = () => reject(signal?.reason);
      signal?.addEventListener('abort', giveUp);
      Promise.resolve(source()).then(resolve, reject);
    });
    if (typeof token !== 'string' || token.trim() === '') throw new Error('it is empty');
    return requireSendable(token.trim());
  } catch (error) {
    throw new ApiError(0, 'invalid_token', `cannot get the token: ${messageOf(error)}`);
  } finally {
    signal?.removeEventListener('abort', giveUp);
  }
}

/** The fields that hold users' JSON, which must stay exact. */
const EXACT_FIELDS = new Set([
  'content',
  'output',
  'schema',
  'value',
  'from',
  'to',
  'template',
  'if',
]);

export async function parseBody<Body>(text: string): Promise<Body> {
  const body = await runInSlices(parseEnvelopeTask(text));
  const opened = runAtOnce(openEnvelope(body, (key) => EXACT_FIELDS.has(key))) as Body;
  // The `value` of a check is a measurement, and nobody's JSON.
  const evidence = isObject(body) && body.get('evidence');
  return evidence ? { ...opened, evidence: toPlain(evidence) } : opened;
}

function parseErrorBody(text: string): { error: string; code: string; details?: ErrorDetails } {
  const body = JSON.parse(text);
  if (typeof body.error === 'string' && typeof body.code === 'string') return body;
  throw new TypeError('not an error body');
}
