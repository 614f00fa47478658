import { warnDeprecated } from '../deprecation.js';
import { semver } from './scheme.js';
import { SemVer } from './version.js';

/** @deprecated The older name in python-semver. Use `SemVer`. */
export class VersionInfo extends SemVer {
  /** @deprecated Use `new SemVer`. */
  constructor(...parts: ConstructorParameters<typeof SemVer>) {
    warnDeprecated('VersionInfo', 'SemVer');
    super(...parts);
  }

  /** @deprecated Use `semver.parse`. */
  static parse(version: string | Uint8Array): SemVer {
    warnDeprecated('VersionInfo.parse', 'semver.parse');
    return semver.parse(version);
  }

  /** @deprecated Use `semver.isValid`. */
  static isvalid(version: unknown): boolean {
    warnDeprecated('VersionInfo.isvalid', 'semver.isValid');
    return semver.isValid(version);
  }

  /** It is an alias: every version is one. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return value instanceof SemVer;
  }
}
