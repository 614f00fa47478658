import { above, below } from '../algebra/cut.js';
import { parseSpec } from '../maven/parse-range.js';
import type { MavenVersion } from '../maven/version.js';
import { toNumeral } from '../numeral.js';
import { inexact, npmVersion, translateInterval } from './bound.js';
import { type Conversion, conversionOf } from './conversion.js';

const QUALIFIER = /[^\d.]/;

export function convertMaven(input: string): Conversion {
  const { recommended, intervals } = parseSpec(input);

  const translate = (version: MavenVersion) => {
    const bound = { text: version.toString(), input };
    if (QUALIFIER.test(bound.text)) {
      throw inexact(bound, 'has a qualifier, and Maven and npm order those differently');
    }
    return npmVersion(bound, bound.text.split('.').map(toNumeral));
  };

  if (recommended === null) {
    const translated = intervals.map((interval) => translateInterval(interval, translate));
    return conversionOf(translated, { includePrerelease: true });
  }
  const version = translate(recommended);
  return conversionOf([{ from: below(version), to: above(version) }], {
    includePrerelease: true,
    assumptions: [
      `A bare Maven version is only a recommendation and admits any version; it was read as exactly ${version}, which Maven writes [${version}]`,
    ],
  });
}
