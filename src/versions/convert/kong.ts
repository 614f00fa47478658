import { type Condition, parseConditions } from '../kong/conditions.js';
import { parseRange } from '../kong/parse-range.js';
import type { KongVersion } from '../kong/version.js';
import { npmVersion, translateInterval } from './bound.js';
import { type Conversion, conversionOf } from './conversion.js';

export function convertKong(input: string): Conversion {
  // Checked as written: the intervals no longer tell a wildcard's ends from four-part bounds.
  for (const condition of parseConditions(input).flat()) checkBound(condition, input);

  const translate = (version: KongVersion) => {
    const { major, minor, patch, prerelease } = version;
    return npmVersion({ text: version.toString(), input }, [major, minor, patch], prerelease);
  };
  const { intervals } = parseRange(input).releases;
  const translated = intervals.map((interval) => translateInterval(interval, translate));
  return conversionOf(translated, { includePrerelease: true });
}

function checkBound(condition: Condition, input: string): void {
  if ('wildcard' in condition) {
    npmVersion({ text: `${condition.wildcard.join('.')}.x`, input }, condition.wildcard);
    return;
  }
  const { version } = condition;
  const numbers = [version.major, version.minor, version.patch];
  if (version.hasRevision) numbers.push(version.revision);
  npmVersion({ text: version.toString(), input }, numbers, version.prerelease);
}
