import { isObject, type JsonValue } from '../../json/value.js';
import { checkPlatformName } from '../model/names.js';
import { type PlatformScheme, schemeNamed } from '../model/schemes.js';
import { findPlatform } from '../model/snapshot.js';
import type { RecordKind } from './kind.js';

/** The key is its name, and the value `{"scheme"}`. */
export const platform: RecordKind = {
  format: 1,
  parse(name, value) {
    checkPlatformName(name);
    return platformValue(schemeOfValue(value));
  },
  platformOf: (name) => name,
  valueIn(snapshot, name) {
    const found = findPlatform(snapshot, name);
    return found && platformValue(found.scheme);
  },
};

export function platformValue(scheme: PlatformScheme): JsonValue {
  return new Map([['scheme', scheme.name]]);
}

export function schemeOfValue(value: JsonValue): PlatformScheme {
  return schemeNamed(String(isObject(value) ? value.get('scheme') : value));
}
