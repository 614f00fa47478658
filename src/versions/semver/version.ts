import type { Order, Ordering } from '../algebra/order.js';
import { compareIdentifiers, type Identifier, NO_IDENTIFIERS } from '../identifiers.js';
import type { Numeral } from '../numeral.js';
import type { Version } from '../version.js';

/**
 * A SemVer 2.0.0 version. Its numbers are `bigint` only where a `number` would lose digits.
 *
 * @example
 * const { minor, prerelease, build } = semver.parse('1.2.3-rc.1+45'); // 2, ['rc', 1], ['45']
 */
export class SemVer implements Version {
  /** Trusts its arguments: the parts are valid, and the arrays frozen. */
  constructor(
    readonly major: Numeral,
    readonly minor: Numeral,
    readonly patch: Numeral,
    readonly prerelease: readonly Identifier[] = NO_IDENTIFIERS,
    readonly build: readonly string[] = NO_IDENTIFIERS,
  ) {
    Object.freeze(this);
  }

  get isPrerelease(): boolean {
    return this.prerelease.length > 0;
  }

  toString(): string {
    const prerelease = this.isPrerelease ? `-${this.prerelease.join('.')}` : '';
    const build = this.build.length > 0 ? `+${this.build.join('.')}` : '';
    return `${this.major}.${this.minor}.${this.patch}${prerelease}${build}`;
  }

  toJSON(): string {
    return this.toString();
  }
}

/** Precedence, as section 11 of the specification defines it. */
export const precedence: Order<SemVer> = {
  compare(a, b): Ordering {
    if (a.major !== b.major) return a.major < b.major ? -1 : 1;
    if (a.minor !== b.minor) return a.minor < b.minor ? -1 : 1;
    if (a.patch !== b.patch) return a.patch < b.patch ? -1 : 1;
    if (!a.isPrerelease) return b.isPrerelease ? 1 : 0;
    return b.isPrerelease ? compareIdentifiers(a.prerelease, b.prerelease) : -1;
  },
};
