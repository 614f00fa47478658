export * from './convert/index.js';
export { VersionError, type VersionErrorCode } from './errors.js';
export * from './kong/index.js';
export * from './maven/index.js';
export * from './perl/index.js';
export type { RangeOptions, VersionRange } from './range.js';
export type { Scheme } from './scheme.js';
export * from './semver/index.js';
export type { Version } from './version.js';
