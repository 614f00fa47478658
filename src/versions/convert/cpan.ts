import { parseConditions } from '../perl/conditions.js';
import { dialect } from '../perl/dialect.js';
import type { PerlVersion } from '../perl/version.js';
import { inexact, npmVersion, translateInterval } from './bound.js';
import { type Conversion, conversionOf } from './conversion.js';

export function convertCpan(input: string): Conversion {
  const translate = (version: PerlVersion) => {
    const bound = { text: version.raw, input };
    if (version.isAlpha) {
      throw inexact(bound, 'is an alpha, which Perl orders by its digits and not as a pre-release');
    }
    return npmVersion(bound, version.parts);
  };
  // Checked as written, so that a refusal does not depend on which bounds end up deciding.
  for (const { version } of parseConditions(input).flat()) translate(version);

  const { intervals } = dialect.parseRange(input, false).releases;
  const translated = intervals.map((interval) => translateInterval(interval, translate));
  // No Perl version corresponds to a pre-release of npm's.
  return conversionOf(translated, { includePrerelease: false });
}
