import { hash, randomBytes } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { invalidRequest, StemmaError } from '../../core/errors.js';
import type { Person } from '../../core/model/claims.js';
import { describeToken, hasExpired } from '../../core/model/tokens.js';
import type { Store } from '../../store/store.js';
import type { StoredToken } from '../../store/tokens.js';
import { sortBy } from '../../support/collections.js';
import { quote } from '../../support/text.js';
import type { CreatedToken, Token, TokenRequest } from '../../wire/tokens.js';
import { TableCache } from './table-cache.js';

const HOUR_MS = 60 * 60 * 1000;
const SESSION_MS = 7 * 24 * HOUR_MS;
/** Short, since claims are read only at sign-in, and losing a group is to take effect. */
const PERSONAL_SESSION_MS = 12 * HOUR_MS;
const PERSONAL_TOKEN_MS = 90 * 24 * HOUR_MS;
/** Of the sessions of a token or a person, and of the tokens of a person. */
const MOST_EACH = 50;
const SWEEP_MS = 60_000;

/** Runs when a change has its turn, which may be long after it was asked for, and throws to stop it. */
type RequireWanted = () => void;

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

/** A person, with their sessions and tokens. */
export interface Known {
  readonly person: Person;
  readonly held: readonly StoredToken[];
}

/** The store's tokens and sessions. Signing in, and looking one up, cost the same however many there are. */
export class Keyring extends TableCache<StoredToken> {
  readonly #byHash = new Map<string, StoredToken>();
  /** By the id of a token, its sessions; by that of a person, all that is theirs. */
  readonly #byOwner = new Map<string, Set<StoredToken>>();
  #hasHadTokens = false;
  #sweptAt = 0;

  constructor(store: Store, onChange: () => void) {
    super(store.tokens, (gone, come) => {
      for (const token of gone) {
        this.#byHash.delete(token.hash);
        for (const owner of ownersOf(token)) {
          const owned = this.#byOwner.get(owner);
          if (owned?.delete(token) && owned.size === 0) this.#byOwner.delete(owner);
        }
      }
      for (const token of come) {
        this.#byHash.set(token.hash, token);
        for (const owner of ownersOf(token))
          this.#byOwner.set(owner, (this.#byOwner.get(owner) ?? new Set()).add(token));
      }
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

  /** @param owner The id of a person, for theirs alone. */
  list(owner?: string): Token[] {
    const tokens = (owner === undefined ? [...this.rows.values()] : this.#ownedBy(owner)).filter(
      ({ sessionOf }) => !sessionOf,
    );
    return sortBy(tokens, ({ createdAt, id }) => createdAt + id).map(
      ({ hash: _, person, ...token }) => ({
        ...token,
        ...(person && { person: { id: person.id, name: person.name } }),
      }),
    );
  }

  /** For each person, their sessions and tokens that still hold. */
  *people(): Iterable<Known> {
    for (const [owner, owned] of [...this.#byOwner]) {
      const held = [...owned].filter(
        (each) => each.person?.id === owner && !hasExpired(each, Date.now()),
      );
      const person = held[0]?.person;
      if (person) yield { person, held };
    }
  }

  /** When the last admin token expires, unless there is one that never does. */
  get lastAdminExpiry(): string | undefined {
    const expiries = this.#where(isAdminToken).map(({ expiresAt }) => expiresAt);
    return expiries.includes(null) ? undefined : (expiries.sort().at(-1) ?? undefined);
  }

  /**
   * @param isOpen Whether the caller needed no token, which holds only while the store has had none.
   * @param person Whom it is to count as.
   */
  async create(
    request: TokenRequest,
    isOpen: boolean,
    requireWanted?: RequireWanted,
    person?: Person,
  ): Promise<CreatedToken> {
    const secret = newSecret();
    const now = Date.now();
    const token = {
      ...describeToken(newId(), request, now),
      hash: hashOf(secret),
      ...(person && { person }),
    };
    if (person) {
      const latest = now + PERSONAL_TOKEN_MS;
      token.expiresAt ??= new Date(latest).toISOString();
      if (!hasExpired(token, latest))
        throw invalidRequest(
          'a person\'s token must expire within 90 days; give an earlier "expiresAt"',
        );
    }
    await this.change(() => {
      requireWanted?.();
      if (isOpen && this.version > 0)
        throw new StemmaError('unauthorized', 'this store now needs a token');
      if (isOpen && !token.admin) {
        const message = "the first token ends open mode, so it must be an admin's";
        throw invalidRequest(message);
      }
      if (
        person &&
        this.list(person.id).filter((each) => !hasExpired(each, now)).length >= MOST_EACH
      )
        throw invalidRequest(`a person has at most ${MOST_EACH} tokens; revoke one first`);
      return { put: [token] };
    });
    return { id: token.id, token: secret };
  }

  /**
   * @param hasOtherWayIn Whether this server has an admin token that is not in the store.
   * @param owner The id of a person, who can revoke only their own.
   */
  revoke(
    id: string,
    hasOtherWayIn: boolean,
    requireWanted?: RequireWanted,
    owner?: string,
  ): Promise<void> {
    return this.change(() => {
      requireWanted?.();
      const revoked = [
        this.rows.get(id) ?? [],
        this.#ownedBy(id).filter(({ sessionOf }) => sessionOf === id),
      ]
        .flat()
        .filter(({ person }) => owner === undefined || person?.id === owner);
      if (revoked.length === 0)
        throw new StemmaError('not_found', `there is no token ${quote(id)}`);

      const isWayIn = (token: StoredToken) =>
        isAdminToken(token) && token.id !== id && !hasExpired(token, Date.now());
      if (hasOtherWayIn || !revoked.some(isAdminToken) || this.#where(isWayIn).length > 0)
        return { remove: idsOf(revoked) };
      throw new StemmaError('last_admin', 'this is the last admin token; create another first');
    });
  }

  revokePerson(id: string, requireWanted?: RequireWanted): Promise<void> {
    return this.change(() => {
      requireWanted?.();
      const theirs = this.#ownedBy(id).filter(({ person }) => person?.id === id);
      if (theirs.length > 0) return { remove: idsOf(theirs) };
      throw new StemmaError('not_found', `no person ${quote(id)} has a session or a token`);
    });
  }

  /**
   * Stores a session with the rights of its token, and gives the time when it lapses.
   *
   * @param isStored Whether that token is in the store, and so may have just been revoked.
   */
  async startSession(
    of: Omit<StoredToken, 'createdAt' | 'hash'>,
    hash: string,
    isStored: boolean,
  ): Promise<string> {
    const now = Date.now();
    const ends = Math.min(
      now + (of.person ? PERSONAL_SESSION_MS : SESSION_MS),
      of.expiresAt ? Date.parse(of.expiresAt) : Number.POSITIVE_INFINITY,
    );
    const createdAt = new Date(now).toISOString();
    const expiresAt = new Date(ends).toISOString();

    await this.change(() => {
      const token = isStored ? this.rows.get(of.id) : of;
      if (!token) throw new StemmaError('unauthorized', 'the token has been revoked');
      const { person } = token;
      const owned = this.#ownedBy(of.id);
      const siblings = owned.filter(({ sessionOf }) => sessionOf === of.id);
      const remove = new Set([
        ...sortBy(siblings, (each) => each.createdAt).slice(0, 1 - MOST_EACH),
        ...this.#lapsed(now),
      ]);
      // A person's other sessions, and their tokens, follow what the provider says now.
      const renewed = owned.filter(
        (each) => !remove.has(each) && !isDeepStrictEqual(each.person, person),
      );
      const session = { ...token, id: newId(), sessionOf: of.id, hash, createdAt, expiresAt };
      return {
        put: [session, ...renewed.map((each) => ({ ...each, person }))],
        remove: idsOf([...remove]),
      };
    });
    return expiresAt;
  }

  /** The same for someone whom the provider has just vouched for. */
  signIn(person: Person, hash: string): Promise<string> {
    const { id, name } = person;
    return this.startSession(
      { id, name, read: [], write: [], admin: false, expiresAt: null, person },
      hash,
      false,
    );
  }

  endSession({ id }: StoredToken): Promise<void> {
    return this.change(() => ({ remove: [id] }));
  }

  /** Now and then only, as it goes through them all. */
  #lapsed(now: number): StoredToken[] {
    if (Math.abs(now - this.#sweptAt) < SWEEP_MS) return [];
    this.#sweptAt = now;
    return this.#where(
      (each) => (each.sessionOf ?? each.person) !== undefined && hasExpired(each, now),
    );
  }

  #ownedBy(id: string): StoredToken[] {
    return [...(this.#byOwner.get(id) ?? [])];
  }

  #where(test: (token: StoredToken) => boolean): StoredToken[] {
    return [...this.rows.values()].filter(test);
  }
}

function ownersOf({ sessionOf, person }: StoredToken): string[] {
  return [sessionOf ?? [], person?.id ?? []].flat();
}

/** A person's does not count: it is an admin's only for as long as a grant says so. */
function isAdminToken({ admin, sessionOf, person }: StoredToken): boolean {
  return admin && !sessionOf && !person;
}

function idsOf(tokens: readonly StoredToken[]): string[] {
  return tokens.map(({ id }) => id);
}
