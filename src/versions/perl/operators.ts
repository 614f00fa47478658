import type { PerlVersion } from './version.js';

/** Each comes before any that it starts with. */
export const OPERATORS = ['<=', '>=', '==', '!=', '<', '>'] as const;

export type PerlOperator = (typeof OPERATORS)[number];

/** One comparison in a CPAN range. */
export interface PerlCondition {
  readonly operator: PerlOperator;
  readonly version: PerlVersion;
  /** Whether the version was written alone, which means `>=`. */
  readonly isBare?: boolean;
}
