import { quote } from '../../support/text.js';
import { MAX_READER_LENGTH } from '../../wire/names.js';
import { StemmaError } from '../errors.js';
import type { EnvironmentName, OutputId, PlatformInEnv, PlatformName, VersionId } from './ids.js';
import type { When } from './when.js';

const NAME = /^[A-Za-z0-9_][A-Za-z0-9._-]{0,127}$/;

const ENVIRONMENT = /^[a-z][a-z0-9_-]{0,62}$/;

/** `platform/selector`, or `platform` alone for `platform/latest`. */
export interface Reference {
  /** As written. */
  readonly text: string;
  readonly platform: PlatformName;
  /** Still text: how it is read depends on the platform's scheme. */
  readonly selector: string;
}

export function isName(text: string): boolean {
  return NAME.test(text);
}

export function checkName(name: string, kind: string): void {
  if (isName(name)) return;
  throw new StemmaError(
    'invalid_name',
    `${quote(name)} is not a valid ${kind}: use 1 to 128 letters, digits, ".", "_" or "-", ` +
      'and do not start with "." or "-"',
  );
}

export function checkPlatformName(name: string): void {
  // As npm and Docker write a version.
  const [, before = '', version] = /^([^@:]+)[@:]([\d^~<>=*v].*|latest)$/.exec(name) ?? [];
  if (version && NAME.test(before)) {
    const meant = quote(formatId(before, version));
    const message = `${quote(name)} is not a valid platform name; did you mean ${meant}?`;
    throw new StemmaError('invalid_name', message);
  }
  const [platform, environment] = splitPlatformInEnv(name);
  if (environment !== undefined && NAME.test(platform)) {
    const message = `${quote(name)} names an environment, where only a platform such as ${quote(platform)} can stand`;
    throw new StemmaError('invalid_name', message);
  }
  if (/^[^@]+@[A-Za-z][\w-]*$/.test(name)) checkEnvironmentName(name.slice(name.indexOf('@') + 1));
  checkName(name, 'platform name');
  if (name.toLowerCase() === 'schemas') {
    throw new StemmaError('invalid_name', `the platform name ${quote(name)} is reserved`);
  }
}

export function parseReference(text: string): Reference {
  const [platform, selector = 'latest'] = splitId(text);
  checkPlatformName(platform);
  return { text, platform, selector };
}

/** A reference as a reader writes it, which may name an environment: `ios@prod/^2`. */
export function parseReaderReference(text: string): {
  platform: PlatformName;
  environment: EnvironmentName | undefined;
  selector: string;
} {
  const [platformInEnv, selector = 'latest'] = splitId(text);
  const [platform, environment] = splitPlatformInEnv(platformInEnv);
  checkPlatformName(platform);
  return { platform, environment, selector };
}

export function checkEnvironmentName(name: string): void {
  if (ENVIRONMENT.test(name)) return;
  const rule = 'use 1 to 63 small letters, digits, "_" or "-", and start with a letter';
  throw new StemmaError('invalid_name', `${quote(name)} is not a valid environment name: ${rule}`);
}

/** `ios` or `ios@prod`: a platform, plain or as seen in an environment. The second also names that overlay. */
export function splitPlatformInEnv(
  platformInEnv: PlatformInEnv,
): [platform: PlatformName, environment: EnvironmentName | undefined] {
  const at = platformInEnv.indexOf('@');
  const environment = at < 0 ? '' : platformInEnv.slice(at + 1);
  return at >= 0 && ENVIRONMENT.test(environment)
    ? [platformInEnv.slice(0, at), environment]
    : [platformInEnv as PlatformName, undefined];
}

export function formatPlatformInEnv(
  platform: PlatformName,
  environment: EnvironmentName | undefined,
): PlatformInEnv {
  return environment === undefined ? platform : `${platform}@${environment}`;
}

/** `ios@prod/2.0.0`, from `ios/2.0.0`. */
export function idIn(environment: EnvironmentName | undefined, id: VersionId): OutputId {
  return environment === undefined ? id : id.replace('/', `@${environment}/`);
}

/** The reverse of `idIn`. */
export function splitEnvironment(
  id: OutputId,
): [id: VersionId, environment: EnvironmentName | undefined] {
  const [platform, environment] = splitPlatformInEnv(platformOf(id));
  return [
    environment === undefined ? (id as VersionId) : formatId(platform, versionOf(id)),
    environment,
  ];
}

type Text = { toString(): string };

export function formatId(platform: PlatformName, version: Text): VersionId;
export function formatId(platform: PlatformInEnv, version: Text): OutputId;
export function formatId(platform: string, version: Text): string {
  return `${platform}/${version.toString()}`;
}

/** Splits an id or a reference at its first slash. */
export function splitId(id: string): [platform: PlatformName, rest: string | undefined] {
  const slash = id.indexOf('/');
  return slash < 0 ? [id, undefined] : [id.slice(0, slash), id.slice(slash + 1)];
}

export function platformOf(id: VersionId): PlatformName;
/** Of an output or an overlay, with its environment. */
export function platformOf(id: OutputId | PlatformInEnv): PlatformInEnv;
export function platformOf(id: string): string {
  const slash = id.indexOf('/');
  return slash < 0 ? id : id.slice(0, slash);
}

export function versionOf(id: OutputId): string {
  return id.slice(id.indexOf('/') + 1);
}

/** Splits `platform/version`, for a write. */
export function parseId(id: string): { platform: PlatformName; version: string } {
  const [platform, version] = splitId(id);
  if (version) return { platform, version };
  throw new StemmaError(
    'invalid_version',
    `${quote(id)} names no version; write platform/version, such as core/1.0.0`,
  );
}

/** `core/^1@12` is that reference as it was at revision 12. A date will do too, as no environment starts with a digit. */
export function splitRevision(text: string): [reference: string, at: When | undefined] {
  const match = /@(?:(\d+)|(\d+[-/]\d+[-/]\d+(?:[T ][^@/]*)?))$/i.exec(text);
  return match ? [text.slice(0, match.index), match[2] ?? Number(match[1])] : [text, undefined];
}

/** Whether an app can name itself so. The limit counts characters, not halves of them. */
export function isReader(text: unknown): text is string {
  if (typeof text !== 'string' || text === '' || text.length > 2 * MAX_READER_LENGTH) return false;
  return text.length <= MAX_READER_LENGTH || [...text].length <= MAX_READER_LENGTH;
}
