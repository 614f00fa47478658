import { quote } from '../../support/text.js';
import { above } from '../../versions/algebra/cut.js';
import { compareBuilds } from '../../versions/identifiers.js';
import {
  type KongVersion,
  kong,
  type PerlVersion,
  perl,
  type Scheme,
  type SemVer,
  semver,
  type Version,
  VersionError,
} from '../../versions/index.js';
import { firstPast as firstKongPast } from '../../versions/kong/neighbours.js';
import type { VersionRange } from '../../versions/range.js';
import { firstPast as firstSemVerPast } from '../../versions/semver/neighbours.js';
import { SCHEME_NAMES, type SchemeName } from '../../wire/names.js';
import { type ErrorCode, invalidRequest, StemmaError, unlessRefused } from '../errors.js';
import { MAX_RANGE_LENGTH, MAX_VERSION_LENGTH } from '../limits.js';

export const DEFAULT_SCHEME: SchemeName = 'semver';

/** Perl also reads `undef` and `.5`, but a version here has to serve as a path and a file name. */
const LISTABLE = /^v?\d\S*$/;

const PERL_MAX = 2 ** 31 - 1;

interface Spelling {
  /** Drops what a version may be written with, but is not listed under. */
  trim(text: string): string;
  /** Rewrites the version that an app reports as one that the scheme can read. */
  loosen(text: string): string;
  /** The range of all versions with this first number. */
  major(number: bigint): string;
  /** Versions of the forms that another scheme may be unable to read. */
  readonly oddities: readonly string[];
  /** The next version in the order or, where there is always one between, one very near. */
  next(version: Version): Version | string | null;
}

/** A version scheme as platforms use it: with the registry's limits, errors and total order. */
export class PlatformScheme {
  /** Hundreds of ranges are asked about one text in a row. */
  #lastFound: readonly [text: string, version: Version | undefined] | undefined;

  constructor(
    readonly name: SchemeName,
    private readonly scheme: Scheme<Version>,
    private readonly spelling: Spelling,
  ) {}

  isVersion(text: string): boolean {
    return LISTABLE.test(text) && this.scheme.isValid(this.spelling.trim(text));
  }

  parseVersion(text: string): Version {
    const trimmed = this.spelling.trim(text);
    const version = parseWithin(trimmed, MAX_VERSION_LENGTH, 'invalid_version', () =>
      this.scheme.parse(trimmed),
    );
    if (LISTABLE.test(text)) return version;
    const message = `${quote(text)} cannot name a version: start with a digit, and use no spaces`;
    throw new StemmaError('invalid_version', message);
  }

  parseAppVersion(text: string): Version {
    return this.parseVersion(this.spelling.loosen(this.spelling.trim(text.trim())));
  }

  /** The same, but nothing for a text that is no version. */
  findAppVersion(text: string): Version | undefined {
    if (this.#lastFound?.[0] !== text)
      this.#lastFound = [text, unlessRefused(() => this.parseAppVersion(text))];
    return this.#lastFound[1];
  }

  /** Those of some samples that an app of this scheme could have, and some that other schemes' ranges may fail on. */
  appVersionsAmong(samples: readonly string[]): string[] {
    return [...samples, ...this.spelling.oddities].filter((text) => this.findAppVersion(text));
  }

  /** The first version of each stretch inside or outside a range. Releases come first, as they read better. */
  samplesAround(range: VersionRange<Version>): string[] {
    const bounds = ['0-0', '0', ...(String(range).match(/v?\d[\w.+-]*/g) ?? [])];
    const firsts = bounds.flatMap((text) => {
      const bound = this.findAppVersion(text);
      return bound ? [String(bound), String(this.spelling.next(bound) ?? bound)] : [];
    });
    return [...firsts.map((text) => text.replace(/-.*/, '')), ...firsts];
  }

  parseRange(text: string, includePrerelease = false): VersionRange<Version> {
    return parseWithin(text, MAX_RANGE_LENGTH, 'invalid_selector', () =>
      this.scheme.parseRange(text, { includePrerelease }),
    );
  }

  /** For contracts and recalls, which cover pre-releases too. Blank text is not "everything". */
  parseRuleRange(text: string): VersionRange<Version> {
    if (text.trim() !== '') return this.parseRange(text, true);
    throw new StemmaError('invalid_selector', 'a range cannot be blank');
  }

  readonly majorRange = (version: Version): string =>
    this.spelling.major(BigInt(/\d+/.exec(version.toString())?.[0] ?? 0));

  precedence(a: Version, b: Version): number {
    return this.scheme.compare(a, b);
  }

  /** The order of a listing: by precedence, then by build metadata. */
  readonly order = (a: Version, b: Version): number =>
    this.precedence(a, b) || compareBuilds(a.build, b.build);
}

function parseWithin<T>(text: string, limit: number, code: ErrorCode, parse: () => T): T {
  if (text.length > limit) {
    throw new StemmaError(code, `${quote(text)} is longer than the limit of ${limit} characters`);
  }
  try {
    return parse();
  } catch (error) {
    throw error instanceof VersionError ? new StemmaError(code, error.message) : error;
  }
}

function asItIs(text: string): string {
  return text;
}

function dropLeadingV(text: string): string {
  return /^v\d/.test(text) ? text.slice(1) : text;
}

/** Pads the leading numbers to three parts and cuts them at `most`: `4.07-rc` is `4.7.0-rc`. */
function fitParts(text: string, most: number): string {
  return text.replace(/^\d+(?:\.\d+)*/, (numbers) => {
    const parts = numbers.split('.', most).map((part) => part.replace(/^0+(?=\d)/, ''));
    while (parts.length < 3) parts.push('0');
    return parts.join('.');
  });
}

const SCHEMES: Readonly<Record<SchemeName, PlatformScheme>> = {
  semver: new PlatformScheme('semver', semver, {
    trim: dropLeadingV,
    loosen: (text) => fitParts(text, 3),
    major: (number) => `^${number}`,
    oddities: ['1.0.0-rc.1', '1.0.0+1', '9007199254740991.0.0'],
    next: (version) => firstSemVerPast(above(version as SemVer)),
  }),
  kong: new PlatformScheme('kong', kong, {
    trim: dropLeadingV,
    loosen: (text) => fitParts(text, 4),
    major: (number) => `${number}.x`,
    oddities: ['1.0.0-rc.1', '1.0.0.1-rc.1'],
    next: (version) => firstKongPast(above(version as KongVersion)),
  }),
  // Perl's "v" has a meaning (v1.2 is not 1.2), and its lax form is as tolerant as can be.
  perl: new PlatformScheme('perl', perl, {
    trim: asItIs,
    loosen: asItIs,
    major: (number) => (number < PERL_MAX ? `>= ${number}, < ${number + 1n}` : `>= ${number}`),
    oddities: ['1.01_01'],
    next: (version) => `${(version as PerlVersion).normal()}.0.0.0.1`,
  }),
};

export function schemeNamed(name: string): PlatformScheme {
  const known = SCHEME_NAMES.find((candidate) => candidate === name);
  if (known) return SCHEMES[known];
  throw invalidRequest(`unknown version scheme ${quote(name)}: use ${SCHEME_NAMES.join(', ')}`);
}
