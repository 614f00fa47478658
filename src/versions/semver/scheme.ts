import { createScheme, type Scheme } from '../scheme.js';
import { holdsPrerelease, holdsRelease } from './neighbours.js';
import { parseRange } from './parse-range.js';
import { parseVersion } from './parse-version.js';
import { printRange } from './print-range.js';
import { precedence, SemVer } from './version.js';

/**
 * SemVer 2.0.0, with numbers of any size and npm's ranges.
 *
 * @example
 * import { semver } from 'stemma/versions';
 *
 * semver.satisfies('1.4.2', '^1.2.0'); // true
 * semver.parseRange('~1.2.3').isSubsetOf('1.x'); // true
 */
export const semver: Scheme<SemVer> = createScheme({
  name: 'semver',
  isVersion: (value) => value instanceof SemVer,
  compare: precedence.compare,
  parseVersion,
  parseRange,
  printRange,
  holdsRelease,
  holdsPrerelease,
});
