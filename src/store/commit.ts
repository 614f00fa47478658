import type { Scope } from '../wire/tokens.js';

export interface CommitHeader {
  readonly revision: number;
  /** ISO 8601, in UTC. */
  readonly time: string;
  readonly author: string;
  readonly message: string;
  /** Why an admin passed a policy. */
  readonly override?: string;
}

/** A header as the log shows it. That of a landing also says whose change it was. */
export interface LoggedCommit extends CommitHeader {
  readonly proposal?: string;
  readonly authors?: readonly string[];
  readonly approvers?: readonly string[];
}

/** In place of a value that has been dropped. No JSON text is empty. */
export const FORGOTTEN = '';

/** A write whose value is JSON text, `FORGOTTEN`, or `null` for a deletion. */
export interface StoredWrite {
  readonly kind: string;
  readonly key: string;
  readonly value: string | null;
}

export interface Commit extends CommitHeader {
  readonly origin?: 'push';
  readonly writes: readonly StoredWrite[];
}

export interface NewCommit extends Commit {
  /** The ids in whose history it belongs, each once. */
  readonly affected: readonly string[];
  /** The platforms that own all that it writes. If left out, it is for admins only. */
  readonly owners?: readonly string[] | null;
  /** The oldest format that understands its values. The store sees for itself if a kind is newer. */
  readonly format?: number;
  /** What a webhook for these platforms is to be told of it, as JSON text. Asked only if there is one. */
  readonly announce?: (platforms: Scope | undefined) => Promise<string | undefined>;
}
