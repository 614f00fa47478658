import { VersionError } from '../errors.js';
import { memoize } from '../memoize.js';
import type { RangeOptions, VersionRange } from '../range.js';
import { createScheme, type Scheme } from '../scheme.js';
import { looseMatcher } from './loose.js';
import { holdsPrerelease, holdsRelease } from './neighbours.js';
import { parseRange } from './parse-range.js';
import { parseReported } from './parse-reported.js';
import { parseVersion } from './parse-version.js';
import { EVERY_VERSION, printRange } from './print-range.js';
import { KongVersion, precedence } from './version.js';

/** How `kong.satisfies` and `kong.maxSatisfying` match. */
export interface KongMatchOptions extends RangeOptions {
  /**
   * Match as Kong's Go libraries do: the revision counts only where the version and the bound both
   * have one, and the version's pre-release is ignored. The range must be given as text.
   */
  readonly loose?: boolean | undefined;
}

type KongRange = string | VersionRange<KongVersion>;

/** The type of `kong`: a scheme, with Kong's looser matching and its reader for gateways. */
export type KongScheme = KongAdditions & Scheme<KongVersion>;

// An interface that extended `Scheme` with these could no longer stand in for a plain `Scheme`.
interface KongAdditions {
  /**
   * Whether the range contains the version.
   *
   * @example kong.satisfies('1.2.3.4', '== 1.2.3', { loose: true }); // true
   */
  satisfies(version: string | KongVersion, range: KongRange, options?: KongMatchOptions): boolean;

  /**
   * The highest item that matches, or `null`. Under `loose` too, highest is in the order of `sort`.
   *
   * @example kong.maxSatisfying(['2.8.1', '2.8.1.4'], '2.8.1', { loose: true }); // '2.8.1.4'
   */
  maxSatisfying<T extends string | KongVersion>(
    versions: readonly T[],
    range: KongRange,
    options?: KongMatchOptions,
  ): T | null;

  /**
   * Reads the version that a gateway reports, in its Admin API or its `Server` header.
   * The edition becomes build metadata, so that an enterprise release is no pre-release.
   *
   * @example kong.parseReported('kong/3.4.1.1-enterprise-edition'); // 3.4.1.1+enterprise
   */
  parseReported(text: string): KongVersion;
}

const exact = createScheme<KongVersion>({
  name: 'kong',
  isVersion: (value) => value instanceof KongVersion,
  compare: precedence.compare,
  parseVersion,
  parseRange,
  printRange,
  holdsRelease,
  holdsPrerelease,
});

const cachedMatcher = memoize(looseMatcher);

function matcherFor(range: KongRange): (version: KongVersion) => boolean {
  if (typeof range === 'string') return cachedMatcher(range);
  throw new VersionError('Invalid range: loose matching needs the range as text', 'invalid_range');
}

/**
 * Kong Gateway's versions, of three or four parts, and its ranges.
 *
 * @example
 * import { kong } from 'stemma/versions';
 *
 * kong.satisfies('1.0.0.1', '>1.0.0 <2.0.0.0'); // true
 * kong.parse('3.4.1.1').isKongGatewayEnterprise; // true
 */
export const kong: KongScheme = Object.freeze({
  ...exact,
  parseReported,

  parseRange(range, options?: KongMatchOptions) {
    if (!options?.loose) return exact.parseRange(range);
    throw new VersionError(
      'Invalid range: loose matching makes no set; pass the option to satisfies or maxSatisfying',
      'invalid_range',
    );
  },

  satisfies(version, range, options?: KongMatchOptions) {
    if (!options?.loose) return exact.satisfies(version, range);
    return matcherFor(range)(exact.parse(version));
  },

  maxSatisfying(versions, range, options?: KongMatchOptions) {
    if (!options?.loose) return exact.maxSatisfying(versions, range);
    const matches = matcherFor(range);
    const matching = versions.filter((version) => matches(exact.parse(version)));
    return exact.maxSatisfying(matching, EVERY_VERSION);
  },
} satisfies Scheme<KongVersion> & Pick<KongAdditions, 'parseReported'>);
