import { scrypt, scryptSync } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { LRUCache } from 'lru-cache';
import { StemmaError } from '../../core/errors.js';
import { isOverlayId } from '../../core/model/changes.js';
import { hasExpired } from '../../core/model/tokens.js';
import { hashOf, type Keyring, newSecret } from '../../registry/access/keyring.js';
import { ANONYMOUS } from '../../registry/commits/engine.js';
import type { StoredToken } from '../../store/tokens.js';
import { quote } from '../../support/text.js';
import type { Grant } from '../../wire/team.js';
import { Caller, type Identity } from './caller.js';
import { requireOwnOrigin, sessionSecretIn } from './cookies.js';
import { callerByGrants, type Grantee, granteeOf } from './grantees.js';
import { Jwts } from './jwts.js';
import { guardOpenMode } from './open-mode.js';
import { type PublicOptions, PublicReads } from './public-reads.js';
import { RateLimit } from './rate-limit.js';
import { StreamLimit } from './stream-limit.js';
import { ticketFor, tokenIdIn } from './tickets.js';

/**
 * Who may call a route. `read` and `write` are about the platform in its path; a route that has none
 * shows or changes only what the caller may. `own` takes any right at all, and is for the caller's
 * session or tokens, or its say on a proposal. `self` is the same, even with no rights.
 */
export type Access = 'public' | 'read' | 'self' | 'own' | 'write' | 'readAll' | 'admin';

/**
 * What a call does, whoever makes it. One that `costs` or `changes` counts against the write limit.
 * One that `changes` or `stops` is refused to a page of another origin. Stopping is never limited.
 */
export type Effect = 'none' | 'costs' | 'changes' | 'stops';

export interface Demands {
  readonly access: Access;
  readonly effect: Effect;
}

export const READING: Demands = { access: 'read', effect: 'none' };

/** What a request offers in place of `Authorization`, on a route that takes it. */
export interface OtherProof {
  readonly apiKey?: string;
  readonly ticket?: string;
  /** Of Basic authentication. */
  readonly password?: string;
}

export interface AccessOptions extends PublicOptions {
  /** An admin's token that is not in the store. Giving one starts token mode. */
  readonly adminToken?: string;
  /** The URL of an OpenID Connect provider. Giving one starts token mode too. */
  readonly oidcIssuer?: string;
  /** How many proxies in front of the server add to `X-Forwarded-For`; none by default. */
  readonly trustProxy?: number;
  /** Wrong tokens a minute from one address: 120 by default, and 0 for no limit. */
  readonly authLimit?: number;
  /** Writes a minute by one caller; 0 for no limit. By default 6,000, and none in open mode. */
  readonly writeLimit?: number;
  /** Open streams of one token, and of one address: 20,000 by default, and 0 for no limit. */
  readonly streamLimit?: number;
}

const TICKET_SALT = 'stemma ticket';
const EVERYTHING = { read: '*', write: '*', admin: true, expiresAt: null } as const;
const NOBODY: Identity = {
  id: 'nobody',
  name: '',
  read: [],
  write: [],
  admin: false,
  expiresAt: null,
};

/** The one access check. Every request passes it, whether a route or the cache then answers. */
export class Gate {
  readonly publicReads: PublicReads;
  readonly #anyone = new Caller({ id: 'open', name: ANONYMOUS, ...EVERYTHING }, () => this.isOpen);
  readonly #nobody = new Caller(NOBODY, () => true);
  readonly #admin = new Caller({ id: 'admin', name: 'admin', ...EVERYTHING }, () => true);
  readonly #adminHash: string | undefined;
  readonly #adminAddresses = new LRUCache<string, true>({ max: 1000 });
  readonly #callers = new WeakMap<StoredToken | Grantee, Caller>();
  readonly #jwts: Jwts;
  readonly #jwtFaults = new WeakMap<IncomingMessage, string>();
  readonly #lastHashed = new WeakMap<object, { authorization: string; hash: string }>();
  readonly #refused = new WeakSet<IncomingMessage>();
  readonly #failures: RateLimit;
  readonly #writes: RateLimit;
  readonly #streams: StreamLimit;
  #adminTicketKey: string | undefined;

  constructor(
    private readonly keyring: Keyring,
    private readonly grants: () => ReadonlyMap<string, Grant>,
    private readonly origins: readonly string[],
    private readonly options: AccessOptions,
    private readonly onWrongToken: (address: string) => void,
  ) {
    this.publicReads = new PublicReads(options);
    this.#jwts = new Jwts(grants);
    this.#adminHash = options.adminToken ? hashOf(options.adminToken) : undefined;
    if (this.#adminHash) {
      scrypt(this.#adminHash, TICKET_SALT, 32, (_error, key) => {
        this.#adminTicketKey ??= key?.toString('base64');
      });
    }
    this.#failures = new RateLimit(options.authLimit ?? 120, 'wrong tokens');
    this.#writes = new RateLimit(options.writeLimit ?? 6000, 'writes');
    this.#streams = new StreamLimit(options.streamLimit ?? 20_000);
  }

  get isOpen(): boolean {
    return !this.hasAdminToken && !this.options.oidcIssuer && !this.keyring.hasHadTokens;
  }

  get hasAdminToken(): boolean {
    return this.#adminHash !== undefined;
  }

  /** Checks a JWT that has not been seen before, which may take a call to its issuer. Call it before `authorize`. */
  prepare(request: IncomingMessage, other?: OtherProof): Promise<void> | undefined {
    const jwt = this.uncheckedJwtIn(request, other);
    if (jwt === undefined) return undefined;
    return this.#jwts.verify(jwt).then((fault) => {
      if (fault) this.#jwtFaults.set(request, fault);
    });
  }

  uncheckedJwtIn(request: IncomingMessage, other?: OtherProof): string | undefined {
    const secret = other?.password || bearerIn(request) || other?.apiKey || '';
    const isUnchecked = !this.isOpen && Jwts.isJwt(secret) && !this.#jwts.find(hashOf(secret));
    return isUnchecked ? secret : undefined;
  }

  /** Who is asking, even if they have no rights. */
  whoIs(request: IncomingMessage): Caller {
    return this.isOpen ? this.authorize(request, READING) : this.#identify(request, false);
  }

  /** Counts a try that proves nothing until someone else is asked. Gives the function to call if it was false. */
  allowAttempt(request: IncomingMessage): () => void {
    const address = this.#addressOf(request);
    this.#failures.check(address);
    return () => this.#failures.spend(address);
  }

  /** Gives the caller, or throws why the request may not go on. */
  authorize(
    request: IncomingMessage,
    { access, effect }: Demands,
    platform?: string,
    other?: OtherProof,
  ): Caller {
    const isWrite = effect === 'changes' || effect === 'stops';
    const isLimited = effect === 'changes' || effect === 'costs';
    if (this.isOpen) {
      guardOpenMode(request, isWrite, this.origins);
      if (isLimited && this.options.writeLimit) this.#writes.spend(this.#anyone.identity.id);
      return this.#anyone;
    }
    if (access === 'public') return this.#nobody;

    const caller = this.#identify(request, isWrite, platform, other);
    if (access !== 'self') caller.requireSomeRight();
    if (access === 'admin') caller.requireAdmin();
    if (access === 'readAll') caller.requireReadOfEverything();
    if (platform !== undefined) {
      if (access === 'write') caller.requireWrite(platform);
      else caller.requireRead(platform);
    }
    // Which platforms it writes is in the body, but a mere reader's need not be read.
    if (access === 'write') caller.requireWriteOfSomething();
    if (isLimited) this.#writes.spend(caller.identity.sessionOf ?? caller.identity.id);
    return caller;
  }

  /** `authorize` for a read of a current output, which needs no credentials where that is public. */
  authorizeReader(request: IncomingMessage, platformInEnv: string, other?: OtherProof): Caller {
    const anyone = this.publicReads.callerFor(platformInEnv);
    if (!anyone) return this.authorize(request, READING, platformInEnv, other);
    if (this.isOpen) {
      guardOpenMode(request, false, this.origins);
      return anyone;
    }
    const hasToken = Boolean(request.headers.authorization || other?.apiKey || other?.ticket);
    if (!hasToken && !this.#sessionIn(request)) return anyone;
    try {
      const caller = this.#identify(request, false, platformInEnv, other);
      return caller.canRead(platformInEnv) ? caller : anyone;
    } catch (error) {
      // A lapsed token may have meant its default environment, and must not get plain values instead.
      if (hasToken && !isOverlayId(platformInEnv)) throw error;
      return anyone;
    }
  }

  countStream(response: ServerResponse, { identity, isPublic }: Caller): void {
    const token = isPublic || this.isOpen ? undefined : (identity.sessionOf ?? identity.id);
    this.#streams.add(response, this.#addressOf(response.req), token);
  }

  /** None in open mode, which needs none. */
  ticketFor({ identity: { id } }: Caller, platform: string): string | undefined {
    const key = this.#ticketKeyOf(id);
    return key && ticketFor(id, key, platform);
  }

  #identify(
    request: IncomingMessage,
    isWrite: boolean,
    platform?: string,
    other?: OtherProof,
  ): Caller {
    return (
      this.#byOtherProof(request, other, platform) ??
      this.#bySession(request, isWrite) ??
      this.#byToken(request, this.#tokenHashIn(request))
    );
  }

  #ticketKeyOf(id: string): string | undefined {
    if (id !== this.#admin.identity.id || !this.#adminHash) return this.keyring.rows.get(id)?.hash;
    // A person chose this token, and a ticket in a proxy's log must not make it cheap to guess.
    // The key is made at start-up, off this thread; this is for a request that comes before it is ready.
    this.#adminTicketKey ??= scryptSync(this.#adminHash, TICKET_SALT, 32).toString('base64');
    return this.#adminTicketKey;
  }

  #byOtherProof(
    request: IncomingMessage,
    { apiKey, ticket, password }: OtherProof = {},
    platform = '',
  ): Caller | undefined {
    if (password) return this.#byToken(request, hashOf(password));
    if (request.headers.authorization) return undefined;
    if (apiKey) return this.#byToken(request, hashOf(apiKey));
    if (!ticket) return undefined;
    const id = tokenIdIn(ticket);
    const key = this.#ticketKeyOf(id);
    const token = this.keyring.rows.get(id);
    const isGenuine = key !== undefined && isSameSecret(ticketFor(id, key, platform), ticket);
    if (!isGenuine || (token && hasExpired(token, Date.now()))) throw this.#refuse(request);
    return token ? this.#callerOf(token) : this.#asAdmin(request);
  }

  /** @param caller Who sent the request, by a token: a session cannot renew itself. */
  async startSession(
    request: IncomingMessage,
    caller: Caller,
  ): Promise<{ secret: string; expiresAt: string }> {
    if (!request.headers.authorization)
      throw new StemmaError('unauthorized', 'signing in needs a token');
    if (caller.actor.isBearer)
      throw new StemmaError('forbidden', 'a JWT cannot be exchanged for a session');
    const secret = newSecret();
    const isStored = caller !== this.#admin;
    const hash = isStored ? hashOf(secret) : this.#adminSessionHash(secret);
    return { secret, expiresAt: await this.keyring.startSession(caller.identity, hash, isStored) };
  }

  async endSession(request: IncomingMessage): Promise<void> {
    const session = this.#sessionIn(request);
    if (session) await this.keyring.endSession(session);
  }

  #bySession(request: IncomingMessage, isWrite: boolean): Caller | undefined {
    const session = request.headers.authorization ? undefined : this.#sessionIn(request);
    if (!session || hasExpired(session, Date.now())) return undefined;
    if (isWrite) requireOwnOrigin(request);
    return this.#callerOf(session);
  }

  #sessionIn(request: IncomingMessage): StoredToken | undefined {
    const secret = sessionSecretIn(request);
    if (secret === undefined) return undefined;
    const found =
      this.keyring.find(hashOf(secret)) ?? this.keyring.find(this.#adminSessionHash(secret));
    return found?.sessionOf ? found : undefined;
  }

  /** Ends such sessions when the admin token changes, and stores nothing to guess that token by. */
  #adminSessionHash(secret: string): string {
    return hashOf(`${secret} ${this.#adminHash}`);
  }

  #byToken(request: IncomingMessage, hash: string): Caller {
    const token = this.keyring.find(hash);
    // Our tokens cannot be guessed, so a neighbour's failures need not lock out their holders.
    if (token && !token.sessionOf && !hasExpired(token, Date.now())) return this.#callerOf(token);

    if (hash === this.#adminHash) return this.#asAdmin(request);

    const bearer = this.#jwts.find(hash);
    const caller = bearer && this.#remembered(bearer, () => callerByGrants(bearer, this.grants));
    if (caller?.grants?.length) return caller;
    if (bearer) {
      const [audience, subject] = [bearer.claims.aud, bearer.claims.sub].map((each) =>
        quote(String(each)),
      );
      this.#jwtFaults.set(
        request,
        `no grant applies to it: compare its audience ${audience}, and the claims of ${subject}, with the grants of its issuer`,
      );
    }
    throw this.#refuse(request);
  }

  /** A person chose that token. A guesser who is over the limit must not learn that it was right. */
  #asAdmin(request: IncomingMessage): Caller {
    const address = this.#addressOf(request);
    if (!this.#adminAddresses.get(address)) this.#failures.check(address);
    this.#adminAddresses.set(address, true);
    return this.#admin;
  }

  #refuse(request: IncomingMessage): StemmaError {
    // The shortcut and then a route may both ask about one request, which is still one failure.
    if (!this.#refused.has(request)) {
      const address = this.#addressOf(request);
      this.#failures.spend(address);
      this.#refused.add(request);
      this.onWrongToken(address);
    }
    const fault = this.#jwtFaults.get(request);
    return new StemmaError(
      'unauthorized',
      fault ? `the JWT is refused, as ${fault}` : 'the token is unknown, expired or revoked',
    );
  }

  /** Only the hashing is remembered for a connection; whether the token holds is asked every time. */
  #tokenHashIn(request: IncomingMessage): string {
    const {
      headers: { authorization = '' },
      socket,
    } = request;
    const last = this.#lastHashed.get(socket);
    if (last && isSameSecret(last.authorization, authorization)) return last.hash;
    const secret = bearerIn(request);
    if (secret === undefined) {
      throw new StemmaError(
        'unauthorized',
        'this needs a token, sent as "Authorization: Bearer …"',
      );
    }
    const hash = hashOf(secret);
    this.#lastHashed.set(socket, { authorization, hash });
    return hash;
  }

  #callerOf(token: StoredToken): Caller {
    return this.#remembered(token, () => {
      const holds = () => this.keyring.find(token.hash) === token && !hasExpired(token, Date.now());
      return token.person
        ? callerByGrants(granteeOf(token, token.person, holds), this.grants)
        : new Caller(token, holds);
    });
  }

  #remembered(proof: StoredToken | Grantee, make: () => Caller): Caller {
    const known = this.#callers.get(proof);
    if (known && (!known.grants || known.isLive())) return known;
    const caller = make();
    this.#callers.set(proof, caller);
    return caller;
  }

  /** Counts from the right: the client itself can write anything further left. */
  #addressOf({ headers, socket }: IncomingMessage): string {
    const { trustProxy = 0 } = this.options;
    const forwarded = trustProxy > 0 ? headers['x-forwarded-for'] : undefined;
    const hops = forwarded === undefined ? [] : String(forwarded).split(',');
    return hops.slice(-trustProxy)[0]?.trim() ?? socket.remoteAddress ?? '';
  }
}

function bearerIn({ headers: { authorization = '' } }: IncomingMessage): string | undefined {
  return /^Bearer +(.+)$/i.exec(authorization)?.[1];
}

/** In constant time: behind a proxy, strangers share a connection. */
function isSameSecret(a: string, b: string): boolean {
  let difference = a.length ^ b.length;
  for (let index = 0; index < b.length; index++)
    difference |= a.charCodeAt(index) ^ b.charCodeAt(index);
  return difference === 0;
}
