import { describe, VersionError } from '../errors.js';
import type { Conversion } from './conversion.js';
import { convertCpan } from './cpan.js';
import { convertGithub } from './github.js';
import { convertKong } from './kong.js';
import { convertMaven } from './maven.js';
import { convertOsv } from './osv.js';

/** A syntax that `convertRange` reads. */
export type RangeSyntax = 'maven' | 'osv' | 'github' | 'cpan' | 'kong';

const CONVERTERS: Record<RangeSyntax, (text: string) => Conversion> = {
  maven: convertMaven,
  osv: convertOsv,
  github: convertGithub,
  cpan: convertCpan,
  kong: convertKong,
};

/**
 * Rewrites a range in npm's syntax. For `osv` the text is JSON: a list of events, or a range
 * object with `events`.
 *
 * @throws {VersionError} `invalid_range`, or `inexact_range` if npm cannot express a bound.
 * @example convertRange('(,1.5]', 'maven').range; // '<=1.5.0'
 */
export function convertRange(text: string, from: RangeSyntax): Conversion {
  if (!Object.hasOwn(CONVERTERS, from)) {
    const known = Object.keys(CONVERTERS).join(', ');
    const message = `Unknown range syntax ${describe(from)}: expected one of ${known}`;
    throw new VersionError(message, 'invalid_range');
  }
  if (typeof text !== 'string') {
    throw new VersionError(
      `Invalid range: expected a string, found ${typeof text}`,
      'invalid_range',
    );
  }
  return CONVERTERS[from](text);
}
