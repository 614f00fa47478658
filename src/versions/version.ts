/** What a parsed version offers in every scheme. */
export interface Version {
  readonly isPrerelease: boolean;
  /** Build metadata, identifier by identifier. It has no part in precedence. */
  readonly build: readonly string[];
  toString(): string;
}
