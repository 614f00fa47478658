import type { Token } from '../wire/tokens.js';

export interface StoredToken extends Token {
  /** SHA-256 of the secret, which itself is never stored. */
  readonly hash: string;
  /** Present in a browser's session: the id of the token that it stands for. */
  readonly sessionOf?: string;
}

export interface TokenState {
  /** Counts changes, so it is above 0 in a store that has ever had a token. */
  readonly version: number;
  readonly tokens: readonly StoredToken[];
}
