import type { JWTVerifyGetKey } from 'jose';
import { LRUCache } from 'lru-cache';
import { StemmaError } from '../../core/errors.js';
import type { Grant } from '../../core/kinds/grant.js';
import { hashOf } from '../../registry/access/keyring.js';
import { callOut } from '../../registry/outgoing/call-out.js';
import { messageOf, quote } from '../../support/text.js';
import { isTrustworthy } from '../../support/urls.js';
import { type Grantee, subjectId } from './grantees.js';

const JWT = /^eyJ[\w-]+\.([\w-]+)\.[\w-]+$/;
const FETCH_MS = 5000;
const MOST_BYTES = 2 * 2 ** 20;
/** However many JWTs come with unknown keys, or while it is down, an issuer is asked no more often than this. */
const COOLDOWN_MS = 1000;
const DISCOVERY_MS = 10 * 60 * 1000;
/** For a JWT from a clock that is a little ahead of ours. */
const CLOCK_TOLERANCE_SECONDS = 60;

/** The JWTs that CI systems send as bearer tokens. Only issuers that a grant names are ever contacted. */
export class Jwts {
  /** By the hash of a JWT. */
  readonly #verified = new LRUCache<string, Grantee>({ max: 2000 });
  readonly #keys = new LRUCache<string, Promise<JWTVerifyGetKey>>({ max: 100, ttl: DISCOVERY_MS });

  constructor(private readonly grants: () => ReadonlyMap<string, Grant>) {}

  static isJwt(secret: string): boolean {
    return JWT.test(secret);
  }

  /** Only one that has been verified, and has not expired. */
  find(hash: string): Grantee | undefined {
    const grantee = this.#verified.get(hash);
    return grantee?.holds() ? grantee : undefined;
  }

  /** Lets `find` find it if it is genuine, or gives why it is not. Throws if its issuer is out of reach. */
  async verify(jwt: string): Promise<string | undefined> {
    const { decodeJwt, errors, jwtVerify } = await import('jose');
    let issuer: unknown;
    try {
      issuer = decodeJwt(jwt).iss;
    } catch {
      return 'it is malformed';
    }
    if (
      typeof issuer !== 'string' ||
      ![...this.grants().values()].some((each) => each.issuer === issuer)
    )
      return `no grant applies to it: none has the issuer ${quote(String(issuer))}`;

    try {
      const options = {
        issuer,
        requiredClaims: ['exp', 'sub'],
        clockTolerance: CLOCK_TOLERANCE_SECONDS,
      };
      const { payload: claims } = await jwtVerify(jwt, await this.#keysOf(issuer), options);
      if (typeof claims.sub !== 'string' || claims.sub.trim() === '')
        return 'its "sub" names nobody';
      const subject = claims.sub;
      const expiry = Math.min(Number(claims.exp) * 1000, Date.UTC(9999));
      const holds = () => Date.now() < expiry;
      if (!holds()) return 'it has expired';

      const id = `jwt:${subjectId(issuer, subject)}`;
      const expiresAt = new Date(expiry).toISOString();
      const identity = {
        id,
        name: subject.slice(0, 256),
        read: [],
        write: [],
        admin: false,
        expiresAt,
      };
      this.#verified.set(hashOf(jwt), { identity, label: id, claims, issuer, holds });
      return undefined;
    } catch (error) {
      if (error instanceof StemmaError) throw error;
      return error instanceof errors.JWTExpired
        ? 'it has expired'
        : `it is not valid: ${messageOf(error)}`;
    }
  }

  #keysOf(issuer: string): Promise<JWTVerifyGetKey> {
    const known = this.#keys.get(issuer);
    if (known) return known;
    const keys = discoverKeys(issuer);
    this.#keys.set(issuer, keys);
    keys.catch(() => this.#keys.set(issuer, keys, { ttl: COOLDOWN_MS }));
    return keys;
  }
}

async function discoverKeys(issuer: string): Promise<JWTVerifyGetKey> {
  const { createRemoteJWKSet, customFetch } = await import('jose');
  let failure: { error: StemmaError; time: number } | undefined;

  async function fetchJson(url: string): Promise<Record<string, unknown>> {
    if (failure && Date.now() - failure.time < COOLDOWN_MS) throw failure.error;
    try {
      const { status, text } = await callOut(new URL(url), {
        method: 'GET',
        headers: {},
        timeoutMs: FETCH_MS,
        mostBytes: MOST_BYTES,
        privateFlag: undefined,
      });
      if (status !== 200) throw new Error(`${url} answered ${status}`);
      return Object(JSON.parse(text));
    } catch (cause) {
      failure = { error: outOfReach(issuer, cause), time: Date.now() };
      throw failure.error;
    }
  }

  const { issuer: named, jwks_uri: url } = await fetchJson(
    `${issuer.replace(/\/$/, '')}/.well-known/openid-configuration`,
  );
  if (named !== issuer || typeof url !== 'string' || !isTrustworthy(url))
    throw outOfReach(
      issuer,
      new Error('its discovery document names another issuer, or no https:// jwks_uri'),
    );
  return createRemoteJWKSet(new URL(url), {
    cooldownDuration: COOLDOWN_MS,
    [customFetch]: async () => Response.json(await fetchJson(url)),
  });
}

function outOfReach(issuer: string, cause: unknown): StemmaError {
  // A parser's message would quote the answer, which may be from a private host.
  const reason = cause instanceof SyntaxError ? 'its answer is not JSON' : messageOf(cause);
  const message = `cannot get the keys of the issuer ${issuer}: ${reason}`;
  return new StemmaError('unavailable', message, undefined, { cause });
}
