import { labelOf, type SecretName, splitSecretKey } from '../../../core/model/secrets.js';
import { printJson } from '../../../json/print.js';
import type { JsonValue } from '../../../json/value.js';

const MASK = /\*{3}([\w.-]{1,200})\.([A-Za-z][\w-]{0,62})\.([\da-f]{8}|unset)\*{3}/g;

/** A secret, as an output shows it. */
export interface Masked extends SecretName {
  readonly mask: string;
  readonly isUnset: boolean;
}

/** Each secret whose mask is somewhere in a value, once. */
export function masksIn(value: JsonValue): Masked[] {
  const found = new Map<string, Masked>();
  for (const [mask, platform = '', name = '', tag] of printJson(value).matchAll(MASK))
    found.set(labelOf({ platform, name }), { platform, name, mask, isUnset: tag === 'unset' });
  return [...found.values()];
}

export function placeName(environment: string | undefined): string {
  return environment ?? 'the base';
}

/** `the secret core.db in prod`, for the key of its record. */
export function describeSecret(key: string): string {
  const place = splitSecretKey(key);
  return `the secret ${labelOf(place)} in ${placeName(place.environment)}`;
}
