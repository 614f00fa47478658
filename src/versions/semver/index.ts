export type { SemVerObject, SemVerParts, SemVerTuple } from './parts.js';
export { type SemVerScheme, semver } from './scheme.js';
export { SemVer, type SemVerLike } from './version.js';
export { VersionInfo } from './version-info.js';
