import type { FastifyInstance } from 'fastify';
import { invalidRequest } from '../../core/errors.js';
import { isOverlayId } from '../../core/model/changes.js';
import type { PlatformInEnv } from '../../core/model/ids.js';
import { checkPlatformName, splitPlatformInEnv } from '../../core/model/names.js';
import { ANONYMOUS } from '../../registry/commits/engine.js';
import { EXPOSED_HEADERS } from '../http/headers.js';
import { Caller } from './caller.js';

export interface PublicOptions {
  /** Such as `ios@prod`: anyone may read the current outputs there. */
  readonly public?: readonly string[];
  /** For how many seconds a cache may answer a public read without asking; 30 by default. */
  readonly maxAge?: number;
}

const STALE_IF_ERROR_SECONDS = 7 * 24 * 60 * 60;

/** Sent whether or not a request has an `Origin`, so that a cache needs one copy. */
export const ANY_ORIGIN = {
  'access-control-allow-origin': '*',
  'access-control-expose-headers': EXPOSED_HEADERS.join(', '),
};

const PREFLIGHT = {
  ...ANY_ORIGIN,
  'access-control-allow-methods': 'GET, HEAD, POST',
  'access-control-allow-headers': 'content-type, if-none-match, last-event-id, cache-control',
  'access-control-max-age': '7200',
};
const PUBLIC_ROUTE = /^\/api\/[^/]+\/[^/]+\/(?:output|watch|ofrep)\b/;

/** The platforms, each plain or in one environment, that take no token to read. */
export class PublicReads {
  readonly #callers = new Map<string, Caller>();
  readonly #cacheControl: string;

  constructor({ public: platformsInEnv = [], maxAge = 30 }: PublicOptions) {
    if (!Number.isSafeInteger(maxAge) || maxAge < 0)
      throw invalidRequest('"maxAge" must be a whole number of seconds');
    this.#cacheControl = `public, max-age=${maxAge}, stale-if-error=${STALE_IF_ERROR_SECONDS}`;

    for (const platformInEnv of platformsInEnv) {
      const [platform, environment] = splitPlatformInEnv(platformInEnv);
      checkPlatformName(platform);
      const rights = {
        read: [platform],
        write: [],
        environments: environment ? [environment] : [],
        admin: false,
      };
      const identity = { id: 'public', name: ANONYMOUS, expiresAt: null, ...rights };
      this.#callers.set(platformInEnv, new Caller(identity, () => true, { isPublic: true }));
    }
  }

  callerFor(platformInEnv: PlatformInEnv | undefined): Caller | undefined {
    return platformInEnv === undefined ? undefined : this.#callers.get(platformInEnv);
  }

  /** The headers of an answer that is the same for all. */
  cachingOf(platformInEnv: PlatformInEnv): Record<string, string> {
    // To a token with a default environment, a URL that names none means something else.
    return {
      'cache-control': this.#cacheControl,
      ...(!isOverlayId(platformInEnv) && { vary: 'Authorization, Cookie' }),
    };
  }

  /** Call it before any other CORS handling. Origins that are allowed more are left to that. */
  answerPreflights(app: FastifyInstance, origins: readonly string[]): void {
    if (this.#callers.size === 0) return;
    app.addHook('onRequest', async ({ method, url, headers: { origin } }, reply) => {
      if (method !== 'OPTIONS' || !origin || origins.includes(origin) || !PUBLIC_ROUTE.test(url))
        return;
      const platformInEnv = url.split('/')[2]?.replace(/%40/, '@');
      if (this.callerFor(platformInEnv)) await reply.code(204).headers(PREFLIGHT).send();
    });
  }
}
