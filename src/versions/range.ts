import { type Dialect, type Members, toVersion } from './dialect.js';
import { wrongType } from './errors.js';
import type { Version } from './version.js';

/** How to read the text of a range. A range that is already parsed keeps its meaning. */
export interface RangeOptions {
  /**
   * Match pre-releases by their order alone. By default npm's rule applies: a pre-release matches
   * only where a bound names a pre-release of the same major, minor and patch.
   */
  readonly includePrerelease?: boolean | undefined;
}

/**
 * An immutable set of versions. Every answer is exact: it speaks of all versions that could exist.
 * Where a method takes another range as text, it reads it with this range's options.
 *
 * @example
 * const range = semver.parseRange('^1.2.0');
 * range.contains('1.4.0'); // true
 * range.intersect('<1.5').toString(); // '>=1.2.0 <1.5.0'
 */
export class VersionRange<V extends Version = Version> {
  readonly #dialect: Dialect<V>;
  readonly #members: Members<V>;

  private constructor(dialect: Dialect<V>, members: Members<V>) {
    this.#dialect = dialect;
    this.#members = members;
  }

  /** Parses text, and lets through a range of the same dialect. */
  static from<V extends Version>(
    dialect: Dialect<V>,
    range: string | VersionRange<V>,
    options?: RangeOptions,
  ): VersionRange<V> {
    if (typeof range === 'string') {
      const includePrerelease = options?.includePrerelease ?? false;
      return new VersionRange(dialect, dialect.parseRange(range, includePrerelease));
    }
    if (range instanceof VersionRange && range.#dialect === dialect) return range;
    throw wrongType('range', dialect.name, range);
  }

  /** The option with which `toString()` reads back as this set. */
  get includePrerelease(): boolean {
    return this.#members.includePrerelease;
  }

  /**
   * Whether the version is a member.
   *
   * @example semver.parseRange('~1.2').contains('1.2.9'); // true
   */
  contains(version: string | V): boolean {
    const parsed = toVersion(this.#dialect, version);
    const { releases, prereleases } = this.#members;
    return (parsed.isPrerelease ? prereleases : releases).contains(parsed);
  }

  /**
   * Lazily yields the members of a list, highest first. The list must be in ascending order:
   * the ends of each interval are found by binary search.
   *
   * @example
   * const listed = ['1.0.0', '1.1.0', '2.0.0'].map(semver.parse);
   * const [best] = semver.parseRange('^1').highestFirst(listed); // 1.1.0
   */
  *highestFirst(ascending: readonly V[]): Iterable<V> {
    const { releases, prereleases } = this.#members;
    for (const version of releases.highestFirst(ascending)) {
      if (!version.isPrerelease || prereleases.contains(version)) yield version;
    }
  }

  /**
   * Whether no version at all could be a member.
   *
   * @example semver.parseRange('>1.2.3 <1.2.4').isEmpty(); // true
   */
  isEmpty(): boolean {
    return this.#holdsNothing(this.#members);
  }

  /**
   * Whether some version is in both ranges.
   *
   * @example semver.parseRange('^1.2').intersects('>=1.9'); // true
   */
  intersects(other: string | VersionRange<V>): boolean {
    return !this.intersect(other).isEmpty();
  }

  /**
   * Whether every member is also in the other range.
   *
   * @example semver.parseRange('>=1.5 <2.5').isSubsetOf('1.x || 2.x'); // true
   */
  isSubsetOf(other: string | VersionRange<V>): boolean {
    const mine = this.#members;
    const theirs = this.#read(other).#members;
    return this.#holdsNothing({
      releases: mine.releases.without(theirs.releases),
      prereleases: mine.prereleases.without(theirs.prereleases),
    });
  }

  /**
   * Whether both ranges have the same members, however they are written.
   *
   * @example semver.parseRange('>1.2.3').equals('>=1.2.4'); // true
   */
  equals(other: string | VersionRange<V>): boolean {
    const range = this.#read(other);
    return this.isSubsetOf(range) && range.isSubsetOf(this);
  }

  /**
   * The versions in both ranges. The result has `includePrerelease` if both have.
   *
   * @example semver.parseRange('^1.2').intersect('<=1.4.0').toString(); // '>=1.2.0 <=1.4.0'
   */
  intersect(other: string | VersionRange<V>): VersionRange<V> {
    const mine = this.#members;
    const theirs = this.#read(other).#members;
    return new VersionRange(this.#dialect, {
      releases: mine.releases.intersect(theirs.releases),
      prereleases: mine.prereleases.intersect(theirs.prereleases),
      includePrerelease: mine.includePrerelease && theirs.includePrerelease,
    });
  }

  /**
   * The versions in either range. The result has `includePrerelease` if either has.
   *
   * @example semver.parseRange('1.x').union('2.x').toString(); // '>=1.0.0 <3.0.0'
   */
  union(other: string | VersionRange<V>): VersionRange<V> {
    const mine = this.#members;
    const theirs = this.#read(other).#members;
    return new VersionRange(this.#dialect, {
      releases: mine.releases.union(theirs.releases),
      prereleases: mine.prereleases.union(theirs.prereleases),
      includePrerelease: mine.includePrerelease || theirs.includePrerelease,
    });
  }

  /**
   * Text that parses to the same set, given this range's `includePrerelease`.
   *
   * @throws {VersionError} `unprintable_range`, only after a union of a range that has
   * `includePrerelease` with one that has not, if the result needs npm's rule in just some places.
   * @example semver.parseRange('~1.2.3 || 2.0.0').toString(); // '>=1.2.3 <1.3.0 || 2.0.0'
   */
  toString(): string {
    return this.#dialect.printRange(this.#members);
  }

  #read(other: string | VersionRange<V>): VersionRange<V> {
    return VersionRange.from(this.#dialect, other, this.#members);
  }

  #holdsNothing({ releases, prereleases }: Omit<Members<V>, 'includePrerelease'>): boolean {
    return (
      !releases.intervals.some((interval) => this.#dialect.holdsRelease(interval)) &&
      !prereleases.intervals.some((interval) => this.#dialect.holdsPrerelease(interval))
    );
  }
}
