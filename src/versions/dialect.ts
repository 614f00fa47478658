import type { Interval } from './algebra/interval.js';
import type { IntervalSet } from './algebra/interval-set.js';
import type { Order } from './algebra/order.js';
import { wrongType } from './errors.js';
import type { Version } from './version.js';

/**
 * The members of a range: a release is looked up in one set, and a pre-release in the other.
 * That is all npm's pre-release rule needs. A dialect without such a rule gives one set twice.
 */
export interface Members<V> {
  readonly releases: IntervalSet<V>;
  /** Lies within `releases`: a rule may keep pre-releases out of an interval, but not add any. */
  readonly prereleases: IntervalSet<V>;
  /** Whether these members are written without a pre-release rule. */
  readonly includePrerelease: boolean;
}

/** What a scheme has to supply: its syntax and its order. Everything else is written once. */
export interface Dialect<V extends Version> extends Order<V> {
  readonly name: string;

  isVersion(value: unknown): value is V;
  parseVersion(text: string): V;
  parseRange(text: string, includePrerelease: boolean): Members<V>;
  /** Text that `parseRange` reads as the same members. Throws rather than approximate. */
  printRange(members: Members<V>): string;

  /**
   * Whether any release, or any pre-release, lies in a proper interval. These make emptiness and
   * subset exact in a discrete order. In a dense one, only room below the least version is empty.
   */
  holdsRelease(interval: Interval<V>): boolean;
  holdsPrerelease(interval: Interval<V>): boolean;
}

export function toVersion<V extends Version>(dialect: Dialect<V>, version: string | V): V {
  if (typeof version === 'string') return dialect.parseVersion(version);
  if (dialect.isVersion(version)) return version;
  throw wrongType('version', dialect.name, version);
}
