import type { Person } from '../core/model/claims.js';
import type { Token } from '../wire/tokens.js';

export interface StoredToken extends Omit<Token, 'lastUsedAt'> {
  /** SHA-256 of the secret, which itself is never stored. */
  readonly hash: string;
  /** Present in a browser's session: the id of the token, or of the person, that it stands for. */
  readonly sessionOf?: string;
  /** Whose it is. Their grants then bound its rights or, in their own session, give them. */
  readonly person?: Person;
}

export interface TokenState {
  /** Counts changes, so it is above 0 in a store that has ever had a token. */
  readonly version: number;
  readonly tokens: readonly StoredToken[];
}
