export interface CommitHeader {
  readonly revision: number;
  /** ISO 8601, in UTC. */
  readonly time: string;
  readonly author: string;
  readonly message: string;
  /** Why an admin passed a policy. */
  readonly override?: string;
}

/** A write whose value is JSON text, or `null` for a deletion. */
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
  /** Whether that format would misread a value in it. The store sees for itself if a kind is new. */
  readonly isBeyondFormat1?: boolean;
}
