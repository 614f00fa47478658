export * from './comparing.js';
export { Comparator, Range } from './range.js';
export * from './ranges.js';
export type { Options } from './reading.js';
export { type IdentifierBase, RELEASE_TYPES, type ReleaseType, SemVer } from './semver.js';
export * from './versions.js';

export const SEMVER_SPEC_VERSION = '2.0.0';
