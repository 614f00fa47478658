export { VersionError, type VersionErrorCode } from './errors.js';
export type { RangeOptions, VersionRange } from './range.js';
export type { Scheme } from './scheme.js';
export { semver } from './semver/scheme.js';
export type { SemVer } from './semver/version.js';
export type { Version } from './version.js';
