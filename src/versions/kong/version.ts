import type { Order, Ordering } from '../algebra/order.js';
import { compareIdentifiers, type Identifier, NO_IDENTIFIERS } from '../identifiers.js';
import type { Numeral } from '../numeral.js';
import { precedenceKey } from '../order-key.js';
import type { Version } from '../version.js';

/** The most that a number can be, and the most for a revision: Kong keeps them in 64 bits. */
export const MAX_NUMBER = 2n ** 64n - 1n;
export const MAX_REVISION = 2n ** 63n - 1n;

/** Major, minor and patch, then the revision if it is written. */
export type Numbers = readonly [Numeral, Numeral, Numeral, (Numeral | undefined)?];

/**
 * A Kong Gateway version, of three or four parts.
 * Its numbers are `bigint` only where a `number` would lose digits.
 *
 * @example
 * const { patch, revision, prerelease } = kong.parse('3.4.1.2-rc.1'); // 1, 2, ['rc', 1]
 */
export class KongVersion implements Version {
  readonly major: Numeral;
  readonly minor: Numeral;
  readonly patch: Numeral;
  /** The fourth number; 0 if there are three. */
  readonly revision: Numeral;
  /** Tells `1.2.3.0` from `1.2.3`, which are equal in order. */
  readonly hasRevision: boolean;

  /** Trusts its arguments: the parts are valid, and the arrays frozen. */
  constructor(
    [major, minor, patch, revision]: Numbers,
    readonly prerelease: readonly Identifier[] = NO_IDENTIFIERS,
    readonly build: readonly string[] = NO_IDENTIFIERS,
  ) {
    this.major = major;
    this.minor = minor;
    this.patch = patch;
    this.revision = revision ?? 0;
    this.hasRevision = revision !== undefined;
    Object.freeze(this);
  }

  get isPrerelease(): boolean {
    return this.prerelease.length > 0;
  }

  /** Whether it has four parts, or lower-case `enterprise` in its pre-release or build. */
  get isKongGatewayEnterprise(): boolean {
    return this.hasRevision || this.toString().includes('enterprise');
  }

  /** The version as it was written, less any leading `v`. */
  toString(): string {
    const parts = [this.major, this.minor, this.patch];
    if (this.hasRevision) parts.push(this.revision);
    let text = parts.join('.');
    if (this.isPrerelease) text += `-${this.prerelease.join('.')}`;
    if (this.build.length > 0) text += `+${this.build.join('.')}`;
    return text;
  }

  toJSON(): string {
    return this.toString();
  }

  /** Makes `a < b` follow precedence. */
  [Symbol.toPrimitive](hint: string): string {
    const { major, minor, patch, revision, prerelease } = this;
    return hint === 'number'
      ? precedenceKey([major, minor, patch, revision], prerelease)
      : this.toString();
  }
}

/** The numbers as they are written. */
export function numbersOf({ major, minor, patch, revision, hasRevision }: KongVersion): Numbers {
  return [major, minor, patch, hasRevision ? revision : undefined];
}

/** A total order: by the four numbers, then by SemVer's rule for pre-releases. */
export const precedence: Order<KongVersion> = {
  compare: (a, b) =>
    compareFirstThree(a, b) || compareNumbers(a.revision, b.revision) || comparePrereleases(a, b),
};

/** Kong's own comparison, which is no order: `1.2.3` equals both `1.2.3.1` and `1.2.3.2`. */
export function compareLoosely(a: KongVersion, b: KongVersion): Ordering {
  if (a.hasRevision && b.hasRevision) return precedence.compare(a, b);
  return compareFirstThree(a, b) || comparePrereleases(a, b);
}

function compareFirstThree(a: KongVersion, b: KongVersion): Ordering {
  return (
    compareNumbers(a.major, b.major) ||
    compareNumbers(a.minor, b.minor) ||
    compareNumbers(a.patch, b.patch)
  );
}

function compareNumbers(a: Numeral, b: Numeral): Ordering {
  if (a === b) return 0;
  return a < b ? -1 : 1;
}

function comparePrereleases(a: KongVersion, b: KongVersion): Ordering {
  if (a.isPrerelease !== b.isPrerelease) return a.isPrerelease ? -1 : 1;
  return compareIdentifiers(a.prerelease, b.prerelease);
}
