import { scrypt, scryptSync } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { LRUCache } from 'lru-cache';
import { StemmaError } from '../../core/errors.js';
import type { Grant } from '../../core/kinds/grant.js';
import { ADMIN_NAME, hasExpired } from '../../core/model/tokens.js';
import { hashOf, type Keyring, newSecret } from '../../registry/access/keyring.js';
import type { StoredToken } from '../../store/tokens.js';
import { quote } from '../../support/text.js';
import { Caller, EVERYTHING } from './caller.js';
import { requireOwnOrigin, sessionSecretIn } from './cookies.js';
import { callerByGrants, type Grantee, granteeOf } from './grantees.js';
import { Jwts } from './jwts.js';
import type { Limits } from './limits.js';
import { ticketFor, tokenIdIn } from './tickets.js';

/** What a request offers in place of `Authorization`, on a route that takes it. */
export interface OtherProof {
  readonly apiKey?: string;
  readonly ticket?: string;
  /** Of Basic authentication. */
  readonly password?: string;
}

const TICKET_SALT = 'stemma ticket';

/** Finds who is asking: from a token, a JWT, a session's cookie or a ticket. */
export class Authenticator {
  /** When each token was last used, until `TokenUses` has stored that. */
  readonly recentUses = new Map<string, number>();
  readonly #admin = new Caller({ id: 'admin', name: ADMIN_NAME, ...EVERYTHING }, () => true);
  readonly #adminHash: string | undefined;
  readonly #adminAddresses = new LRUCache<string, true>({ max: 1000 });
  readonly #callers = new WeakMap<StoredToken | Grantee, Caller>();
  readonly #jwts: Jwts;
  readonly #jwtFaults = new WeakMap<IncomingMessage, string>();
  readonly #lastHashed = new WeakMap<object, { authorization: string; hash: string }>();
  readonly #refused = new WeakSet<IncomingMessage>();
  #adminTicketKey: string | undefined;

  constructor(
    private readonly keyring: Keyring,
    private readonly grants: () => ReadonlyMap<string, Grant>,
    private readonly limits: Limits,
    adminToken: string | undefined,
    private readonly onWrongToken: (address: string) => void,
  ) {
    this.#jwts = new Jwts(grants);
    this.#adminHash = adminToken ? hashOf(adminToken) : undefined;
    if (this.#adminHash) {
      scrypt(this.#adminHash, TICKET_SALT, 32, (_error, key) => {
        this.#adminTicketKey ??= key?.toString('base64');
      });
    }
  }

  /** Checks a JWT that has not been seen before, which may take a call to its issuer. Call it before `identify`. */
  prepare(request: IncomingMessage, other?: OtherProof): Promise<void> | undefined {
    const jwt = this.uncheckedJwtIn(request, other);
    if (jwt === undefined) return undefined;
    return this.#jwts.verify(jwt).then((fault) => {
      if (fault) this.#jwtFaults.set(request, fault);
    });
  }

  uncheckedJwtIn(request: IncomingMessage, other?: OtherProof): string | undefined {
    const secret = other?.password || bearerIn(request) || other?.apiKey || '';
    const isUnchecked = Jwts.isJwt(secret) && !this.#jwts.find(hashOf(secret));
    return isUnchecked ? secret : undefined;
  }

  /** None in open mode, which needs none. */
  ticketFor({ identity: { id } }: Caller, platform: string): string | undefined {
    const key = this.#ticketKeyOf(id);
    return key && ticketFor(id, key, platform);
  }

  identify(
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

  hasSession(request: IncomingMessage): boolean {
    return this.#sessionIn(request) !== undefined;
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
    const address = this.limits.addressOf(request);
    if (!this.#adminAddresses.get(address)) this.limits.wrongTokens.check(address);
    this.#adminAddresses.set(address, true);
    return this.#admin;
  }

  #refuse(request: IncomingMessage): StemmaError {
    // The shortcut and then a route may both ask about one request, which is still one failure.
    if (!this.#refused.has(request)) {
      const address = this.limits.addressOf(request);
      this.limits.wrongTokens.spend(address);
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
    this.recentUses.set(token.sessionOf ?? token.id, Date.now());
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
