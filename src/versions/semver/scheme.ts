import type { Ordering } from '../algebra/order.js';
import { warnDeprecated } from '../deprecation.js';
import { createScheme, type Scheme } from '../scheme.js';
import { readPartial, readTolerant } from './grammar.js';
import { holdsPrerelease, holdsRelease } from './neighbours.js';
import { parseRange } from './parse-range.js';
import { parseVersion } from './parse-version.js';
import { printRange } from './print-range.js';
import { precedence, SemVer, type SemVerLike, toText } from './version.js';

export type SemVerScheme = Scheme<SemVer> & SemVerOnly;

/** What SemVer offers beyond any other scheme. */
interface SemVerOnly {
  /** The version of the specification that is implemented. */
  readonly specVersion: '2.0.0';

  /**
   * Reads a version strictly, from text or UTF-8.
   *
   * @example semver.parse('1.2.3-rc.1').prerelease; // ['rc', 1]
   */
  parse(version: string | Uint8Array | SemVer): SemVer;

  /**
   * As `parse`, but a missing minor or patch is 0.
   *
   * @example semver.parsePartial('1.2-rc.1'); // 1.2.0-rc.1
   */
  parsePartial(version: string | Uint8Array): SemVer;

  /**
   * As `parsePartial`, and allows a leading `v` and surrounding whitespace.
   *
   * @example semver.parseTolerant(' v1.2\n'); // 1.2.0
   */
  parseTolerant(version: string | Uint8Array): SemVer;

  /**
   * Compares by precedence, which ignores build metadata.
   *
   * @example semver.compare('1.2.3', { major: 1, minor: 3 }); // -1
   */
  compare(a: SemVerLike, b: SemVerLike): Ordering;

  /** @deprecated Use `isValid`. */
  isvalid(version: unknown): boolean;
}

const shared = createScheme({
  name: 'semver',
  isVersion: (value) => value instanceof SemVer,
  compare: precedence.compare,
  parseVersion,
  parseRange,
  printRange,
  holdsRelease,
  holdsPrerelease,
});

/**
 * SemVer 2.0.0, with numbers of any size and npm's ranges.
 *
 * @example
 * import { semver } from 'stemma/versions';
 *
 * semver.satisfies('1.4.2', '^1.2.0'); // true
 * semver.parseRange('~1.2.3').isSubsetOf('1.x'); // true
 */
export const semver: SemVerScheme = Object.freeze({
  ...shared,
  specVersion: '2.0.0',
  parse: (version) => (version instanceof SemVer ? version : parseVersion(toText(version))),
  parsePartial: (version) => parseVersion(toText(version), readPartial),
  parseTolerant: (version) => parseVersion(toText(version), readTolerant),
  compare: (a, b) => SemVer.from(a).compare(b),
  isValid: (version) => shared.isValid(version instanceof Uint8Array ? toText(version) : version),

  isvalid(version) {
    warnDeprecated('semver.isvalid', 'semver.isValid');
    return semver.isValid(version);
  },
} satisfies SemVerOnly & Pick<Scheme<SemVer>, 'isValid'>);
