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

/** A condition of a requirement. */
export interface PrintablePerlCondition extends PerlCondition {
  /** As it was written, without spaces: `!=1.5`, or `1.2`. */
  toString(): string;
  /** Always with its operator. It is not yet percent-encoded. */
  toURLString(): string;
}

// Not enumerable, so that a condition still compares and copies as plain data.
const METHODS = {
  toString: {
    value(this: PrintablePerlCondition): string {
      return this.isBare ? this.version.toJSON() : this.toURLString();
    },
  },
  toURLString: {
    value(this: PerlCondition): string {
      return this.operator + this.version.toJSON();
    },
  },
};

export function printable(condition: PerlCondition): PrintablePerlCondition {
  return Object.freeze(
    Object.defineProperties({ ...condition }, METHODS),
  ) as PrintablePerlCondition;
}
