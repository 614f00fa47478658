import type { Order, Ordering } from '../algebra/order.js';
import { describe, VersionError, wrongType } from '../errors.js';
import type { Identifier } from '../identifiers.js';
import { increment, type Numeral } from '../numeral.js';
import { precedenceKey } from '../order-key.js';
import { Scanner } from '../scanner.js';
import type { Version } from '../version.js';
import { canStandIn, comparePrecedence, matches } from './comparison.js';
import { firstLabel, nextBuild, nextNumbered, nextPrerelease } from './counters.js';
import { type Fields, readStrict } from './grammar.js';
import {
  checkPartNames,
  type LabelLike,
  type NumberLike,
  noSuchPart,
  PART_NAMES,
  type SemVerObject,
  type SemVerParts,
  type SemVerTuple,
  sliceParts,
  toFields,
} from './parts.js';

const PARSED = Symbol('parsed');

/** A version, its text, or its parts in order or by name. */
export type SemVerLike =
  SemVer | string | Uint8Array | SemVerParts | Readonly<ConstructorParameters<typeof SemVer>>;

/**
 * A SemVer 2.0.0 version: immutable, and always valid. Its numbers are `bigint` only where a
 * `number` would lose digits.
 *
 * @example
 * const { minor, prerelease, build } = semver.parse('1.2.3-rc.1+45'); // 2, ['rc', 1], ['45']
 * new SemVer(1, 2, 3, 'rc.1').bumpPrerelease().toString(); // '1.2.3-rc.2'
 */
export class SemVer implements Version {
  declare readonly major: Numeral;
  declare readonly minor: Numeral;
  declare readonly patch: Numeral;
  declare readonly prerelease: readonly Identifier[];
  declare readonly build: readonly string[];

  /** @internal Checking again what the parser has read would cost a third of its speed. */
  constructor(fields: Fields, proof: typeof PARSED);
  /** @throws {VersionError} `not_numeric` for a bad number, `invalid_version` for a bad label. */
  constructor(
    major: NumberLike,
    minor?: NumberLike,
    patch?: NumberLike,
    prerelease?: LabelLike,
    build?: LabelLike,
  );
  constructor(
    first: unknown,
    second?: unknown,
    patch?: NumberLike,
    prerelease?: LabelLike,
    build?: LabelLike,
  ) {
    const fields =
      second === PARSED ? (first as Fields) : toFields(first, second, patch, prerelease, build);
    this.major = fields.major;
    this.minor = fields.minor;
    this.patch = fields.patch;
    this.prerelease = fields.prerelease;
    this.build = fields.build;
    Object.freeze(this);
  }

  /**
   * A version from any of its forms. Text is read strictly. Called on a subclass, it gives one of those.
   *
   * @example SemVer.from({ major: 1, minor: 2 }).equals(SemVer.from([1, 2])); // true
   */
  static from<Own extends SemVer>(
    this: new (
      ...parts: ConstructorParameters<typeof SemVer>
    ) => Own,
    version: SemVerLike,
  ): Own;
  static from(version: SemVerLike): SemVer;
  static from(this: unknown, version: SemVerLike): SemVer {
    const read = toSemVer(version);
    // biome-ignore lint/complexity/noThisInStatic: it is the subclass, or nothing if the function was passed around
    const Own = this as typeof SemVer | undefined;
    if (!(Own?.prototype instanceof SemVer) || read instanceof Own) return read;
    const { major, minor, patch, prerelease, build } = read;
    return new Own(major, minor, patch, prerelease, build);
  }

  get isPrerelease(): boolean {
    return this.prerelease.length > 0;
  }

  /**
   * For a `Map` or `Set`: two versions have the same key exactly if they are `equals`.
   *
   * @example semver.parse('1.2.3-rc.1+45').key; // '1.2.3-rc.1'
   */
  get key(): string {
    const prerelease = this.isPrerelease ? `-${this.prerelease.join('.')}` : '';
    return `${this.major}.${this.minor}.${this.patch}${prerelease}`;
  }

  /**
   * Compares by precedence, which ignores build metadata.
   *
   * @example semver.parse('1.2.3').compare([1, 3]); // -1
   */
  compare(other: SemVerLike): Ordering {
    return comparePrecedence(this, toSemVer(other));
  }

  /** Whether both have the same precedence: `1.0.0+a` equals `1.0.0+b`. */
  equals(other: SemVerLike): boolean {
    return this.compare(other) === 0;
  }

  /**
   * Tests one of `<`, `>`, `<=`, `>=`, `==` and `!=` against a full version, by precedence alone.
   * A bare version means `==`.
   *
   * @example semver.parse('2.0.0-rc.1').match('<2.0.0'); // true
   */
  match(expression: string): boolean {
    return matches(this, expression);
  }

  /**
   * Whether the other version can stand in for this one: it has the same major and pre-release, and
   * no lower minor. Below 1.0.0, only an equal version can.
   *
   * @example semver.parse('1.0.0').isCompatible('1.1.0'); // true
   */
  isCompatible(other: SemVerLike): boolean {
    return canStandIn(toSemVer(other), this);
  }

  /** `2.0.0` for `1.2.3` and for `1.2.3-rc.1`. */
  bumpMajor(): SemVer {
    return new SemVer(increment(this.major));
  }

  /** `1.3.0` for `1.2.3` and for `1.2.3-rc.1`. */
  bumpMinor(): SemVer {
    return new SemVer(this.major, increment(this.minor));
  }

  /** `1.2.4` for `1.2.3` and for `1.2.3-rc.1`. */
  bumpPatch(): SemVer {
    return new SemVer(this.major, this.minor, increment(this.patch));
  }

  /**
   * Raises the pre-release and drops the build: `rc.1` to `rc.2`, `rc1` to `rc2`, `alpha` to
   * `alpha.0`, `rc9` to `rc9.0`. A release gets its own first pre-release, named by the token, which
   * sorts below it; `nextVersion('prerelease')` goes past it instead.
   *
   * @example semver.parse('1.2.3').bumpMinor().bumpPrerelease('beta'); // 1.3.0-beta.1
   */
  bumpPrerelease(token?: string | null): SemVer {
    const next = this.isPrerelease ? nextPrerelease(this.prerelease) : firstLabel(token ?? 'rc');
    return this.replace({ prerelease: next, build: null });
  }

  /**
   * Raises the pre-release by whole identifiers, and drops the build: `alpha` to `alpha.1`, `rc9`
   * to `rc9.1`, `rc.1` to `rc.2`.
   *
   * @throws {VersionError} `not_prerelease` for a release.
   */
  incrementPrerelease(): SemVer {
    if (!this.isPrerelease) {
      const message = `Cannot increment the pre-release of ${describe(`${this}`)}: it has none`;
      throw new VersionError(message, 'not_prerelease', `${this}`);
    }
    return this.replace({ prerelease: nextNumbered(this.prerelease), build: null });
  }

  /** Counts up the build's last digits, or appends `.0`. The token names a first build. */
  bumpBuild(token?: string | null): SemVer {
    const next = this.build.length > 0 ? nextBuild(this.build) : firstLabel(token ?? 'build');
    return this.replace({ build: next });
  }

  /**
   * The next version of a kind, always higher. A pre-release of such a version is finalized.
   *
   * @example
   * semver.parse('1.3.0-rc.1').nextVersion('minor'); // 1.3.0
   * semver.parse('1.3.0').nextVersion('prerelease'); // 1.3.1-rc.1
   */
  nextVersion(part: 'major' | 'minor' | 'patch' | 'prerelease', token?: string | null): SemVer {
    const { isPrerelease, minor, patch } = this;
    switch (part) {
      case 'major':
        return isPrerelease && minor === 0 && patch === 0 ? this.finalize() : this.bumpMajor();
      case 'minor':
        return isPrerelease && patch === 0 ? this.finalize() : this.bumpMinor();
      case 'patch':
        return isPrerelease ? this.finalize() : this.bumpPatch();
      case 'prerelease':
        return (isPrerelease ? this : this.bumpPatch()).bumpPrerelease(token);
      default:
        throw noSuchPart(part, PART_NAMES.slice(0, -1));
    }
  }

  /** Without pre-release and build. */
  finalize(): SemVer {
    return new SemVer(this.major, this.minor, this.patch);
  }

  /**
   * With these parts in place of its own.
   *
   * @example semver.parse('1.2.3-rc.1').replace({ minor: 5, prerelease: null }); // 1.5.3
   */
  replace(parts: Partial<SemVerParts>): SemVer {
    checkPartNames(parts);
    const { major = this.major, minor = this.minor, patch = this.patch } = parts;
    const { prerelease = this.prerelease, build = this.build } = parts;
    return new SemVer(major, minor, patch, prerelease, build);
  }

  /** Sets the pre-release. Text is trimmed; blank text or `null` clears it. */
  withPrerelease(prerelease: LabelLike): SemVer {
    return this.replace({ prerelease: trimmed(prerelease) });
  }

  /** Sets the build. Text is trimmed; blank text or `null` clears it. */
  withBuild(build: LabelLike): SemVer {
    return this.replace({ build: trimmed(build) });
  }

  /**
   * One item of `toTuple()`.
   *
   * @throws {VersionError} `no_such_part` if it is not set, or the index is negative.
   */
  part(index: number): Numeral | string {
    return this.slice(index, index + 1)[0] as Numeral | string;
  }

  /**
   * Some items of `toTuple()`, without those that are not set.
   *
   * @throws {VersionError} `no_such_part` if none is left, or a position is negative.
   * @example semver.parse('1.2.3+45').slice(1); // [2, 3, '45']
   */
  slice(start?: number, stop?: number, step = 1): (Numeral | string)[] {
    return sliceParts(this.toTuple(), start, stop, step);
  }

  /** Yields the items of `toTuple()`. */
  [Symbol.iterator](): IterableIterator<Numeral | string | null> {
    return this.toTuple().values();
  }

  /** @example semver.parse('1.2.3-rc.1').toTuple(); // [1, 2, 3, 'rc.1', null] */
  toTuple(): SemVerTuple {
    const { major, minor, patch, prerelease, build } = this;
    return [major, minor, patch, prerelease.join('.') || null, build.join('.') || null];
  }

  /** The items of `toTuple()`, by name. */
  toObject(): SemVerObject {
    const [major, minor, patch, prerelease, build] = this.toTuple();
    return { major, minor, patch, prerelease, build };
  }

  toString(): string {
    return this.build.length > 0 ? `${this.key}+${this.build.join('.')}` : this.key;
  }

  toJSON(): string {
    return this.toString();
  }

  /** Makes `a < b` follow precedence. */
  [Symbol.toPrimitive](hint: string): string {
    return hint === 'number'
      ? precedenceKey([this.major, this.minor, this.patch], this.prerelease)
      : this.toString();
  }
}

export const precedence: Order<SemVer> = { compare: comparePrecedence };

/** Trusts its argument: the parts are valid, and the arrays frozen. */
export function fromFields(fields: Fields): SemVer {
  return new SemVer(fields, PARSED);
}

/** Bytes are UTF-8. One that is invalid becomes U+FFFD, which the parser then points at. */
export function toText(text: string | Uint8Array): string {
  if (typeof text === 'string') return text;
  if (text instanceof Uint8Array) return new TextDecoder().decode(text);
  throw wrongType('version', 'semver', text);
}

function toSemVer(version: SemVerLike): SemVer {
  if (version instanceof SemVer) return version;
  if (typeof version === 'string' || version instanceof Uint8Array) {
    return fromFields(readStrict(new Scanner(toText(version), 'version')));
  }
  if (typeof version !== 'object' || version === null)
    throw wrongType('version', 'semver', version);
  if (isTuple(version)) {
    if (version.length > PART_NAMES.length) throw noSuchPart(PART_NAMES.length, PART_NAMES);
    return new SemVer(...version);
  }
  checkPartNames(version);
  return new SemVer(version.major, version.minor, version.patch, version.prerelease, version.build);
}

function isTuple(value: object): value is readonly unknown[] {
  return Array.isArray(value);
}

function trimmed(label: LabelLike): LabelLike {
  return typeof label === 'string' || label instanceof Uint8Array ? toText(label).trim() : label;
}
