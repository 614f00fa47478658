import type { Ordering } from '../algebra/order.js';
import { compareIdentifiers, toIdentifier } from '../identifiers.js';
import { comparePrecedence } from '../semver/comparison.js';
import type { Fields } from '../semver/grammar.js';
import { incremented } from './increment.js';
import { type Options, type OptionsLike, optionsOf, readFields } from './reading.js';
export type ReleaseType = (typeof RELEASE_TYPES)[number];
export const RELEASE_TYPES = [
  'major',
  'premajor',
  'minor',
  'preminor',
  'patch',
  'prepatch',
  'prerelease',
] as const;

/** What a new pre-release counts from; `false` for no number at all. */
export type IdentifierBase = '0' | '1' | 0 | 1 | false;
export type VersionLike = string | SemVer;

/** Holds what has been read already, for the constructor. */
class Read {
  constructor(
    readonly raw: string,
    readonly fields: Fields,
  ) {}
}

/** node-semver's class, which unlike ours can be changed in place. */
export class SemVer {
  declare options: Options;
  declare loose: boolean;
  declare includePrerelease: boolean;
  declare raw: string;
  declare major: number;
  declare minor: number;
  declare patch: number;
  declare prerelease: (string | number)[];
  declare build: string[];
  /** Without the build. */
  declare version: string;

  /** @throws {TypeError} */
  constructor(version: VersionLike, options?: OptionsLike);
  /** @internal */
  constructor(version: Read, options: Options);
  constructor(version: VersionLike | Read, given?: OptionsLike) {
    const options = optionsOf(given);
    const fields = version instanceof Read ? version.fields : fieldsOf(version, options);
    this.options = options;
    this.loose = Boolean(options.loose);
    this.includePrerelease = Boolean(options.includePrerelease);
    this.raw = version instanceof Read ? version.raw : String(version);
    this.major = fields.major as number;
    this.minor = fields.minor as number;
    this.patch = fields.patch as number;
    this.prerelease = fields.prerelease.length === 0 ? [] : labelsOf(fields);
    this.build = fields.build.length === 0 ? [] : [...fields.build];
    this.version = isPlain(this) ? this.raw : format(this);
  }

  format(): string {
    this.version = format(this);
    return this.version;
  }

  toString(): string {
    return this.version;
  }

  compare(other: VersionLike): Ordering {
    return comparePrecedence(this, fieldsOf(other, this.options));
  }

  /** By the three numbers alone. */
  compareMain(other: VersionLike): Ordering {
    const { major, minor, patch } = fieldsOf(other, this.options);
    return comparePrecedence(this, { ...this, major, minor, patch });
  }

  comparePre(other: VersionLike): Ordering {
    return comparePrecedence(this, {
      ...this,
      prerelease: fieldsOf(other, this.options).prerelease,
    });
  }

  /** By the builds alone. */
  compareBuild(other: VersionLike): Ordering {
    return compareLabels(this.build, fieldsOf(other, this.options).build);
  }

  /** @throws {Error} If there is no such next version. */
  inc(
    release: ReleaseType | 'release' | 'pre',
    identifier?: string,
    identifierBase?: IdentifierBase,
  ): this {
    const next = incremented(this, release, this.options, identifier, identifierBase);
    if (!next) throw new Error(`invalid increment argument: ${release} of ${this.version}`);
    const { major, minor, patch } = next;
    Object.assign(this, { major, minor, patch, prerelease: labelsOf(next) });
    this.raw = this.format() + (this.build.length > 0 ? `+${this.build.join('.')}` : '');
    return this;
  }
}

/** Whether a version that has just been read is written as it would be printed. */
function isPlain({ raw, loose, build }: SemVer): boolean {
  return !loose && build.length === 0 && raw[0] !== 'v' && raw.trim() === raw;
}

export function semVerOf(raw: string, fields: Fields, options: Options): SemVer {
  return new SemVer(new Read(raw, fields), options);
}

/** Also of an instance of node-semver's own class, as other packages may hand those over. */
export function tryFields(version: unknown, options: Options): Fields | undefined {
  if (typeof version === 'string') return readFields(version, options);
  if (version instanceof SemVer) return version;
  const { raw, build } = Object(version);
  return typeof raw === 'string' && Array.isArray(build)
    ? readFields(raw, { loose: true })
    : undefined;
}

export function fieldsOf(version: unknown, options: Options): Fields {
  const fields = tryFields(version, options);
  if (fields) return fields;
  throw new TypeError(
    typeof version === 'string'
      ? `Invalid Version: ${version.slice(0, 256)}`
      : `Invalid version. Must be a string. Got type "${typeof version}".`,
  );
}

export function format({ major, minor, patch, prerelease }: Fields): string {
  return prerelease.length === 0
    ? `${major}.${minor}.${patch}`
    : `${major}.${minor}.${patch}-${prerelease.join('.')}`;
}

/** A number that is too large is kept as its digits. */
export function labelsOf({ prerelease }: Fields): (string | number)[] {
  return Array.from(prerelease, (each) => (typeof each === 'bigint' ? String(each) : each));
}

/** As pre-releases are compared, so `01` is `1`. */
export function compareLabels(
  a: readonly (string | number)[],
  b: readonly (string | number)[],
): Ordering {
  if (a.length === 0 && b.length === 0) return 0;
  const read = (each: string | number) => toIdentifier(String(each));
  return compareIdentifiers(a.map(read), b.map(read));
}
