import type { Cut } from '../algebra/cut.js';
import type { Interval } from '../algebra/interval.js';
import { describe, VersionError } from '../errors.js';
import { type Identifier, NO_IDENTIFIERS } from '../identifiers.js';
import type { Numeral } from '../numeral.js';
import { SemVer } from '../semver/version.js';

/** npm refuses a longer version. */
const MAX_VERSION_LENGTH = 256;

/** A bound as it stands in the text of a range. */
export interface Bound {
  readonly text: string;
  readonly input: string;
  /** Where the parser does not tell, the first place that has this text. */
  readonly position?: number;
}

/** The npm version with these numbers, padded with zeros to three. */
export function npmVersion(
  bound: Bound,
  numbers: readonly Numeral[],
  prerelease: readonly Identifier[] = NO_IDENTIFIERS,
): SemVer {
  if (numbers.length > 3) {
    throw inexact(bound, `has ${numbers.length} parts, and an npm version has three`);
  }
  if (numbers.some((number) => number > Number.MAX_SAFE_INTEGER)) {
    throw inexact(bound, `has a number above ${Number.MAX_SAFE_INTEGER}, the highest npm reads`);
  }
  const [major = 0, minor = 0, patch = 0] = numbers;
  const version = new SemVer(major, minor, patch, prerelease);
  if (version.isPrerelease) checkLength(bound, version.toString());
  return version;
}

export function checkLength(bound: Bound, spelling: string): void {
  if (spelling.length > MAX_VERSION_LENGTH) {
    throw inexact(bound, `is longer than the ${MAX_VERSION_LENGTH} characters npm reads`);
  }
}

/** The same interval between npm versions. `translate` must keep the order. */
export function translateInterval<V>(
  { from, to }: Interval<V>,
  translate: (version: V) => SemVer,
): Interval<SemVer> {
  const translateCut = ({ version, side }: Cut<V>) => ({
    version: version === null ? null : translate(version),
    side,
  });
  return { from: translateCut(from), to: translateCut(to) };
}

export function inexact({ text, input, position }: Bound, reason: string): VersionError {
  const message = `No exact npm range: the bound ${describe(text)} ${reason}`;
  return new VersionError(
    message,
    'inexact_range',
    input,
    position ?? Math.max(0, input.indexOf(text)),
  );
}
