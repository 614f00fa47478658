import { Map as PersistentMap } from 'immutable';
import { quote } from '../../support/text.js';
import { StemmaError } from '../errors.js';
import type { EnvironmentName, PlatformName } from './ids.js';
import { formatPlatformInEnv, splitPlatformInEnv } from './names.js';

const NAME = /^[A-Za-z][\w-]{0,62}$/;
const IN_KEY = '/secrets/';
const UNSET = 'unset';

/** As long as any tag. */
export const SOME_TAG = '00000000';

export const MAX_SECRET_BYTES = 64 * 1024;

/** What a placeholder names. */
export interface SecretName {
  readonly platform: PlatformName;
  readonly name: string;
}

/** What a value is saved for. */
export interface SecretPlace extends SecretName {
  /** None for the plain value. */
  readonly environment?: EnvironmentName;
}

/** One value of a secret. Only the registry's vault can open it. */
export interface Secret extends SecretPlace {
  /** The last part of its mask, which is random, and new with each save. */
  readonly tag: string;
  /** None if it is unset. */
  readonly sealed?: string;
}

/** By environment, with '' for the plain values; then by platform; then by name. */
export type Secrets = PersistentMap<
  string,
  PersistentMap<PlatformName, PersistentMap<string, Secret>>
>;

export const NO_SECRETS: Secrets = PersistentMap();

export function isSecretName(name: string): boolean {
  return NAME.test(name);
}

export function checkSecretName(name: string): void {
  if (isSecretName(name)) return;
  const rule = 'use 1 to 63 letters, digits, "_" or "-", and start with a letter';
  throw new StemmaError('invalid_name', `${quote(name)} is not a valid name for a secret: ${rule}`);
}

/** `core.db-password`. A name has no dot, so no two share one. */
export function labelOf({ platform, name }: SecretName): string {
  return `${platform}.${name}`;
}

/** What stands for a value in every answer but those that reveal it. Percent-encoding leaves it as it is. */
export function maskOf(secret: Secret): string {
  return `***${labelOf(secret)}.${secret.tag}***`;
}

/**
 * Another stand-in, which percent-encoding does change. Two outputs that read alike with masks are
 * still revealed differently if one has `| url`, or a text that only looks like a mask. With marks
 * they differ. No answer shows one.
 */
export function markOf(secret: Secret): string {
  return secret.sealed === undefined ? maskOf(secret) : `+${labelOf(secret)}.${secret.tag}`;
}

/** `core@prod/secrets/db-password`: the key of its record, and the end of its route. */
export function secretKey({ platform, environment, name }: SecretPlace): string {
  return formatPlatformInEnv(platform, environment) + IN_KEY + name;
}

export function isSecretKey(key: string): boolean {
  return key.includes(IN_KEY);
}

export function splitSecretKey(key: string): SecretPlace {
  const [platformInEnv = '', name = ''] = key.split(IN_KEY);
  const [platform, environment] = splitPlatformInEnv(platformInEnv);
  return { platform, environment, name };
}

/** An environment's own value, else its nearest ancestor's, else the plain one. */
export function secretIn(
  secrets: Secrets,
  lineage: readonly EnvironmentName[],
  { platform, name }: SecretName,
): Secret {
  for (const environment of ['', ...lineage].reverse()) {
    const secret = secrets.get(environment)?.get(platform)?.get(name);
    if (secret) return secret;
  }
  return { platform, name, tag: UNSET };
}

/** Whether a platform has a value for an environment or its ancestors. That counts as an overlay there. */
export function hasSecretsIn(
  secrets: Secrets,
  lineage: readonly EnvironmentName[],
  platform: PlatformName,
): boolean {
  return secrets.size > 0 && lineage.some((name) => secrets.get(name)?.has(platform));
}
