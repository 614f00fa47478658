import type { Ordering } from './algebra/order.js';
import { type Dialect, toVersion } from './dialect.js';
import { VersionError } from './errors.js';
import { compareBuilds } from './identifiers.js';
import { memoize } from './memoize.js';
import { type RangeOptions, VersionRange } from './range.js';
import type { Version } from './version.js';

export type { Version };

/**
 * One way of writing and ordering versions. The functions take text or parsed values, throw a
 * `VersionError` on invalid ones, and may be passed around without their scheme.
 */
export interface Scheme<V extends Version = Version> {
  readonly name: string;

  /**
   * Reads a version, strictly.
   *
   * @example semver.parse('1.2.3-rc.1').prerelease; // ['rc', 1]
   */
  parse(version: string | V): V;

  /**
   * Whether `parse` would accept the value. Never throws.
   *
   * @example semver.isValid('v1.2.3'); // false
   */
  isValid(version: unknown): boolean;

  /**
   * Compares by precedence, which ignores build metadata.
   *
   * @example semver.compare('1.0.0-rc.1', '1.0.0'); // -1
   */
  compare(a: string | V, b: string | V): Ordering;

  /**
   * The same items in a new array, ascending by precedence and then by build metadata.
   *
   * @example semver.sort(['1.10.0', '1.9.0+2', '1.9.0']); // ['1.9.0', '1.9.0+2', '1.10.0']
   */
  sort<T extends string | V>(versions: readonly T[]): T[];

  /**
   * Whether the range contains the version.
   *
   * @example semver.satisfies('1.3.0-rc.1', '^1.2.0', { includePrerelease: true }); // true
   */
  satisfies(version: string | V, range: string | VersionRange<V>, options?: RangeOptions): boolean;

  /**
   * The highest item that the range contains, in the order of `sort`, or `null` if there is none.
   *
   * @example semver.maxSatisfying(['1.2.0', '1.3.0', '2.0.0'], '^1.0.0'); // '1.3.0'
   */
  maxSatisfying<T extends string | V>(
    versions: readonly T[],
    range: string | VersionRange<V>,
    options?: RangeOptions,
  ): T | null;

  /**
   * Reads a range in this scheme's syntax.
   *
   * @example semver.parseRange('1.0.0 - 1.0.5').contains('1.0.3'); // true
   */
  parseRange(range: string | VersionRange<V>, options?: RangeOptions): VersionRange<V>;
}

export function createScheme<V extends Version>(dialect: Dialect<V>): Scheme<V> {
  const parse = (version: string | V) => toVersion(dialect, version);
  const parseRange = rangeParser(dialect);
  const compareWithBuilds = (a: V, b: V) =>
    dialect.compare(a, b) || compareBuilds(a.build, b.build);

  return Object.freeze({
    name: dialect.name,
    parse,
    parseRange,

    isValid(version) {
      if (typeof version !== 'string') return dialect.isVersion(version);
      try {
        dialect.parseVersion(version);
        return true;
      } catch (error) {
        if (error instanceof VersionError) return false;
        throw error;
      }
    },

    compare(a, b) {
      return dialect.compare(parse(a), parse(b));
    },

    sort(versions) {
      return versions
        .map((item) => ({ item, version: parse(item) }))
        .sort((a, b) => compareWithBuilds(a.version, b.version))
        .map(({ item }) => item);
    },

    satisfies(version, range, options) {
      return parseRange(range, options).contains(version);
    },

    maxSatisfying(versions, range, options) {
      const allowed = parseRange(range, options);
      let best = null;
      for (const item of versions) {
        const version = parse(item);
        const isHigher: boolean = best === null || compareWithBuilds(version, best.version) > 0;
        if (isHigher && allowed.contains(version)) best = { item, version };
      }
      return best === null ? null : best.item;
    },
  } satisfies Scheme<V>);
}

/** Programs test many versions against a few ranges, and parsing is most of what a test costs. */
function rangeParser<V extends Version>(dialect: Dialect<V>): Scheme<V>['parseRange'] {
  const plain = memoize((text) => VersionRange.from(dialect, text));
  const inclusive = memoize((text) =>
    VersionRange.from(dialect, text, { includePrerelease: true }),
  );
  return (range, options) => {
    if (typeof range !== 'string') return VersionRange.from(dialect, range);
    return options?.includePrerelease ? inclusive(range) : plain(range);
  };
}
