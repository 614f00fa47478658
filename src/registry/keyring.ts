import { hash, randomBytes } from 'node:crypto';
import { StemmaError } from '../core/errors.js';
import { describeToken, hasExpired, type Token, type TokenRequest } from '../core/model/tokens.js';
import type { Store } from '../store/store.js';
import type { StoredToken, TokenState } from '../store/tokens.js';
import { sortBy } from '../support/collections.js';
import { Queue } from '../support/queue.js';
import { quote } from '../support/text.js';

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

/** The store's tokens, held in memory so that checking one never waits for the database. */
export class Keyring {
  #version = -1;
  #byHash = new Map<string, StoredToken>();
  #byId = new Map<string, StoredToken>();
  #hasHadTokens = false;
  readonly #loads = new Queue();

  constructor(
    private readonly store: Store,
    private readonly onChange: () => void,
  ) {}

  /** Once true it stays so, even if the database is swapped for an empty one. */
  get hasHadTokens(): boolean {
    return this.#hasHadTokens;
  }

  get version(): number {
    return this.#version;
  }

  /** The same object for as long as the token lives. */
  find(tokenHash: string): StoredToken | undefined {
    return this.#byHash.get(tokenHash);
  }

  findById(id: string): StoredToken | undefined {
    return this.#byId.get(id);
  }

  list(): Token[] {
    const tokens = [...this.#byHash.values()].filter(({ sessionOf }) => !sessionOf);
    return sortBy(tokens, ({ createdAt }) => createdAt).map(({ hash: _, ...token }) => token);
  }

  reload(): Promise<void> {
    return this.#loads.run(async () => this.#adopt(await this.store.tokens()));
  }

  failWaiting(reason: unknown): void {
    this.#loads.failWaiting(reason);
  }

  /** When the last admin token expires, unless there is one that never does. */
  get lastAdminExpiry(): string | undefined {
    const expiries = this.list().flatMap(({ admin, expiresAt }) => (admin ? [expiresAt] : []));
    return expiries.includes(null) ? undefined : (expiries.sort().at(-1) ?? undefined);
  }

  /** @param isOpen Whether the caller needed no token, which holds only while the store has had none. */
  async create(
    request: TokenRequest,
    isOpen: boolean,
    guard?: Guard,
  ): Promise<{ id: string; token: string }> {
    const secret = newSecret();
    const token = {
      ...describeToken(newId(), request, Date.now()),
      hash: hashOf(secret),
    };
    await this.#change(({ version, tokens }) => {
      guard?.();
      if (isOpen && version > 0)
        throw new StemmaError('unauthorized', 'this store now needs a token');
      if (isOpen && !token.admin) {
        throw new StemmaError(
          'invalid_request',
          "the first token ends open mode, so it must be an admin's",
        );
      }
      return [...tokens, token];
    });
    return { id: token.id, token: secret };
  }

  /** @param hasOtherWayIn Whether this server has an admin token that is not in the store. */
  revoke(id: string, hasOtherWayIn: boolean, guard?: Guard): Promise<void> {
    return this.#change(({ tokens }) => {
      guard?.();
      const rest = tokens.filter((token) => token.id !== id && token.sessionOf !== id);
      if (rest.length === tokens.length)
        throw new StemmaError('not_found', `there is no token ${quote(id)}`);
      const isWayIn = (token: StoredToken) =>
        token.admin && !token.sessionOf && !hasExpired(token, Date.now());
      if (hasOtherWayIn || rest.some(isWayIn)) return rest;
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
    await this.#change(({ tokens }) => {
      if (isStored && !tokens.some(({ id }) => id === of.id)) {
        throw new StemmaError('unauthorized', 'the token has been revoked');
      }
      const siblings = sortBy(
        tokens.filter(({ sessionOf }) => sessionOf === of.id),
        (each) => each.createdAt,
      );
      const crowdedOut = new Set(siblings.slice(0, 1 - MOST_SESSIONS_PER_TOKEN));
      const kept = tokens.filter(
        (each) => !crowdedOut.has(each) && !(each.sessionOf && hasExpired(each, now)),
      );
      return [...kept, { ...of, id: newId(), sessionOf: of.id, hash, createdAt, expiresAt }];
    });
    return expiresAt;
  }

  endSession({ id }: StoredToken): Promise<void> {
    return this.#change(({ tokens }) => tokens.filter((token) => token.id !== id));
  }

  #change(change: (state: TokenState) => readonly StoredToken[]): Promise<void> {
    return this.#loads.run(async () => this.#adopt(await this.store.changeTokens(change)));
  }

  #adopt({ version, tokens }: TokenState): void {
    this.#byHash = new Map(tokens.map((token) => [token.hash, this.find(token.hash) ?? token]));
    this.#byId = new Map([...this.#byHash.values()].map((token) => [token.id, token]));
    this.#version = version;
    this.#hasHadTokens ||= version > 0;
    this.onChange();
  }
}
