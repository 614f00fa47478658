import { IntervalSet } from '../algebra/interval-set.js';
import { createScheme, type Scheme } from '../scheme.js';
import { parseSpec } from './parse-range.js';
import { parseVersion } from './parse-version.js';
import { printRange } from './print-range.js';
import { MavenVersion, mavenOrder } from './version.js';

/**
 * Maven's versions and ranges. Pre-releases match by their order alone, and a version without
 * brackets is only a recommendation: as a range it contains everything.
 *
 * @example
 * import { maven } from 'stemma/versions';
 *
 * maven.compare('1.0-RC1', '1.0.0.Final'); // -1
 * maven.parseRange('[1.0,2.0)').intersect('(,1.5]').toString(); // '[1.0,1.5]'
 */
export const maven: Scheme<MavenVersion> = createScheme({
  name: 'maven',
  isVersion: (value) => value instanceof MavenVersion,
  compare: mavenOrder.compare,
  parseVersion,
  parseRange(text) {
    const members = IntervalSet.of(mavenOrder, parseSpec(text).intervals);
    return { releases: members, prereleases: members, includePrerelease: true };
  },
  printRange,
  // The order is dense and has no least version, so every proper interval holds some version.
  // Of which kind does not matter, as both kinds share one set.
  holdsRelease: () => true,
  holdsPrerelease: () => true,
});
