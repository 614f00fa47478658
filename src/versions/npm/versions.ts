import { comparePrecedence } from '../semver/comparison.js';
import { incremented } from './increment.js';
import { type Options, type OptionsLike, optionsOf } from './reading.js';
import {
  fieldsOf,
  format,
  type IdentifierBase,
  labelsOf,
  RELEASE_TYPES,
  type ReleaseType,
  SemVer,
  semVerOf,
  tryFields,
  type VersionLike,
} from './semver.js';

// node-semver's functions of versions.

const NUMBERS = String.raw`(?<!\d)(\d{1,16})(?:\.(\d{1,16}))?(?:\.(\d{1,16}))?`;
const WORD = String.raw`(?:\d{0,256}[a-zA-Z-][a-zA-Z\d-]{0,250}|0|[1-9]\d{0,256})`;
const LABELS = String.raw`(?:-(${WORD}(?:\.${WORD})*))?(?:\+([a-zA-Z\d-]{1,250}(?:\.[a-zA-Z\d-]{1,250})*))?`;
const NUMBERS_IN_TEXT = new RegExp(String.raw`${NUMBERS}(?!\d)`, 'g');
const VERSION_IN_TEXT = new RegExp(String.raw`${NUMBERS}${LABELS}(?!\d)`, 'g');

export function parse(
  version: VersionLike | null | undefined,
  options?: OptionsLike,
  throwErrors = false,
): SemVer | null {
  if (version instanceof SemVer) return version;
  const given = optionsOf(options);
  const fields = throwErrors ? fieldsOf(version, given) : tryFields(version, given);
  return fields ? semVerOf(String(version), fields, given) : null;
}

export function valid(
  version: VersionLike | null | undefined,
  options?: OptionsLike,
): string | null {
  const fields = tryFields(version, optionsOf(options));
  return fields ? format(fields) : null;
}

/** As `valid`, and forgives any `=` and `v` in front. */
export function clean(version: string, options?: OptionsLike): string | null {
  return valid(version.trim().replace(/^[=v]+/, ''), options);
}

/** The first thing in a text that could be a version or, with `rtl`, the last. */
export function coerce(
  version: VersionLike | number | null | undefined,
  options?: Options,
): SemVer | null {
  if (typeof version !== 'string' && typeof version !== 'number') return parse(version);
  const text = String(version);
  const pattern = options?.includePrerelease ? VERSION_IN_TEXT : NUMBERS_IN_TEXT;
  pattern.lastIndex = 0;
  let found = pattern.exec(text);
  // Of those that end last, the longest.
  for (let next = found, end = pattern.lastIndex; options?.rtl && next && end + 1 < text.length; ) {
    pattern.lastIndex = next.index + 1;
    next = pattern.exec(text);
    if (next && pattern.lastIndex !== end) [found, end] = [next, pattern.lastIndex];
  }
  if (!found) return null;
  const [, first, second = 0, third = 0, labels, build] = found;
  return parse(
    `${first}.${second}.${third}${labels ? `-${labels}` : ''}${build ? `+${build}` : ''}`,
    options,
  );
}

export function inc(
  version: VersionLike,
  release: ReleaseType | 'release',
  options?: OptionsLike,
  identifier?: string,
  identifierBase?: IdentifierBase,
): string | null;
export function inc(
  version: VersionLike,
  release: ReleaseType | 'release',
  identifier?: string,
  identifierBase?: IdentifierBase,
): string | null;
export function inc(version: VersionLike, release: string, ...rest: unknown[]): string | null {
  const [options, identifier, base] = (
    typeof rest[0] === 'string' ? [undefined, ...rest] : rest
  ) as [OptionsLike, string?, IdentifierBase?];
  const given = optionsOf(options);
  const fields = tryFields(version, given);
  const next = fields && incremented(fields, release, given, identifier, base);
  return next ? format(next) : null;
}

/** Without the parts below that kind of release. */
export function truncate(
  version: VersionLike,
  release: ReleaseType,
  options?: OptionsLike,
): string | null {
  const fields = tryFields(version, optionsOf(options));
  if (!fields || !RELEASE_TYPES.includes(release)) return null;
  if (release.startsWith('pre')) return format(fields);
  return `${fields.major}.${release === 'major' ? 0 : fields.minor}.${release === 'patch' ? fields.patch : 0}`;
}

/** The kind of release that leads from the lower to the higher. */
export function diff(a: VersionLike, b: VersionLike): ReleaseType | null {
  const first = fieldsOf(a, optionsOf(false));
  const second = fieldsOf(b, optionsOf(false));
  const order = comparePrecedence(first, second);
  if (order === 0) return null;
  const [low, high] = order < 0 ? [first, second] : [second, first];
  const part = (['major', 'minor', 'patch'] as const).find((name) => low[name] !== high[name]);
  if (high.prerelease.length > 0) return part ? `pre${part}` : 'prerelease';
  // A pre-release of 2.0.0 has its major release still ahead of it.
  if (low.prerelease.length > 0 && low.minor === 0 && low.patch === 0) return 'major';
  return part ?? (low.patch === 0 ? 'minor' : 'patch');
}

export const major = (version: VersionLike, options?: OptionsLike): number =>
  fieldsOf(version, optionsOf(options)).major as number;
export const minor = (version: VersionLike, options?: OptionsLike): number =>
  fieldsOf(version, optionsOf(options)).minor as number;
export const patch = (version: VersionLike, options?: OptionsLike): number =>
  fieldsOf(version, optionsOf(options)).patch as number;

export function prerelease(
  version: VersionLike,
  options?: OptionsLike,
): (string | number)[] | null {
  const fields = tryFields(version, optionsOf(options));
  return fields?.prerelease.length ? labelsOf(fields) : null;
}
