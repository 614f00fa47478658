import { hash, randomBytes } from 'node:crypto';
import { StemmaError } from '../core/errors.js';
import { describeToken, hasExpired } from '../core/model/tokens.js';
import type { Store } from '../store/store.js';
import type { StoredToken } from '../store/tokens.js';
import { sortBy } from '../support/collections.js';
import { quote } from '../support/text.js';
import type { CreatedToken, Token, TokenRequest } from '../wire/tokens.js';
import { Mirror } from './mirror.js';

const SESSION_MS = 7 * 24 * 60 * 60 * 1000;
const MOST_SESSIONS_PER_TOKEN = 50;

/** Runs when a change has its turn, which may be long after it was asked for, and throws to stop it. */
type Guard = () => void;

export function newSecret(): string {
  return `stemma_${randomBytes(32).toString('base64url')}`;
}

function newId(): string {
  return randomBytes(8).toString('hex');
}

/** A secret of ours has 256 random bits, so a slow hash would add nothing. */
export function hashOf(secret: string): string {
  return hash('sha256', secret, 'base64url');
}

/** The store's tokens and sessions. */
export class Keyring extends Mirror<StoredToken> {
  readonly #byHash = new Map<string, StoredToken>();
  #hasHadTokens = false;

  constructor(store: Store, onChange: () => void) {
    super(store.tokens, (gone, come) => {
      for (const token of gone) this.#byHash.delete(token.hash);
      for (const token of come) this.#byHash.set(token.hash, token);
      this.#hasHadTokens ||= this.version > 0;
      onChange();
    });
  }

  /** Once true it stays so, even if the database is swapped for an empty one. */
  get hasHadTokens(): boolean {
    return this.#hasHadTokens;
  }

  find(tokenHash: string): StoredToken | undefined {
    return this.#byHash.get(tokenHash);
  }

  list(): Token[] {
    const tokens = this.#where(({ sessionOf }) => !sessionOf);
    return sortBy(tokens, ({ createdAt, id }) => createdAt + id).map(
      ({ hash: _, ...token }) => token,
    );
  }

  /** When the last admin token expires, unless there is one that never does. */
  get lastAdminExpiry(): string | undefined {
    const expiries = this.#where(isAdminToken).map(({ expiresAt }) => expiresAt);
    return expiries.includes(null) ? undefined : (expiries.sort().at(-1) ?? undefined);
  }

  /** @param isOpen Whether the caller needed no token, which holds only while the store has had none. */
  async create(request: TokenRequest, isOpen: boolean, guard?: Guard): Promise<CreatedToken> {
    const secret = newSecret();
    const token = { ...describeToken(newId(), request, Date.now()), hash: hashOf(secret) };
    await this.change(() => {
      guard?.();
      if (isOpen && this.version > 0)
        throw new StemmaError('unauthorized', 'this store now needs a token');
      if (isOpen && !token.admin) {
        const message = "the first token ends open mode, so it must be an admin's";
        throw new StemmaError('invalid_request', message);
      }
      return { put: [token] };
    });
    return { id: token.id, token: secret };
  }

  /** @param hasOtherWayIn Whether this server has an admin token that is not in the store. */
  revoke(id: string, hasOtherWayIn: boolean, guard?: Guard): Promise<void> {
    return this.change(() => {
      guard?.();
      const revoked = this.#where((token) => token.id === id || token.sessionOf === id);
      if (revoked.length === 0)
        throw new StemmaError('not_found', `there is no token ${quote(id)}`);
      const isWayIn = (token: StoredToken) =>
        isAdminToken(token) && token.id !== id && !hasExpired(token, Date.now());
      if (hasOtherWayIn || this.#where(isWayIn).length > 0) return { remove: idsOf(revoked) };
      throw new StemmaError('last_admin', 'this is the last admin token; create another first');
    });
  }

  /**
   * Stores a session with the rights of its token, and gives the time when it lapses.
   *
   * @param isStored Whether that token is in the store, and so may have just been revoked.
   */
  async startSession(
    of: Omit<Token, 'createdAt'>,
    hash: string,
    isStored: boolean,
  ): Promise<string> {
    const now = Date.now();
    const ends = Math.min(
      now + SESSION_MS,
      of.expiresAt ? Date.parse(of.expiresAt) : Number.POSITIVE_INFINITY,
    );
    const [createdAt, expiresAt] = [new Date(now).toISOString(), new Date(ends).toISOString()];
    await this.change(() => {
      if (isStored && !this.rows.has(of.id))
        throw new StemmaError('unauthorized', 'the token has been revoked');
      const siblings = this.#where(({ sessionOf }) => sessionOf === of.id);
      const crowdedOut = sortBy(siblings, (each) => each.createdAt).slice(
        0,
        1 - MOST_SESSIONS_PER_TOKEN,
      );
      const lapsed = this.#where((each) => each.sessionOf !== undefined && hasExpired(each, now));
      const session = { ...of, id: newId(), sessionOf: of.id, hash, createdAt, expiresAt };
      return { put: [session], remove: idsOf([...crowdedOut, ...lapsed]) };
    });
    return expiresAt;
  }

  endSession({ id }: StoredToken): Promise<void> {
    return this.change(() => ({ remove: [id] }));
  }

  #where(test: (token: StoredToken) => boolean): StoredToken[] {
    return [...this.rows.values()].filter(test);
  }
}

function isAdminToken({ admin, sessionOf }: StoredToken): boolean {
  return admin && !sessionOf;
}

function idsOf(tokens: readonly StoredToken[]): string[] {
  return tokens.map(({ id }) => id);
}
