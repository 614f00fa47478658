import { isObject, type JsonObject, type Slot } from '../../json/value.js';
import { invalidRequest } from '../errors.js';
import { checkEnvironmentName, checkPlatformName, platformOf } from '../model/names.js';
import { checkSecretName, type Secret, secretKey, splitSecretKey } from '../model/secrets.js';
import { parseFields, text } from './fields.js';
import type { RecordKind } from './kind.js';

const FIELDS = { tag: text(), sealed: text() };

/** The key is like `core@prod/secrets/db-password`, and the value `{"tag", "sealed"}`. */
export const secret: RecordKind = {
  format: 3,
  parse(key, value) {
    const place = splitSecretKey(key);
    checkPlatformName(place.platform);
    if (place.environment !== undefined) checkEnvironmentName(place.environment);
    checkSecretName(place.name);
    const parsed = parseFields(FIELDS, value);
    if (key !== secretKey(place) || !/^[\da-f]{8}$/.test(parsed.get('tag') as string))
      throw invalidRequest('this is not the stored value of a secret');
    return parsed;
  },
  platformOf,
  valueIn({ secrets }, key) {
    const { platform, environment = '', name } = splitSecretKey(key);
    const found = secrets.get(environment)?.get(platform)?.get(name);
    return found && secretValue(found);
  },
};

export function secretValue({ tag, sealed = '' }: Pick<Secret, 'tag' | 'sealed'>): JsonObject {
  return new Map([
    ['tag', tag],
    ['sealed', sealed],
  ]);
}

export function secretOfValue(key: string, value: Slot): Secret | undefined {
  if (!isObject(value)) return undefined;
  return {
    ...splitSecretKey(key),
    tag: value.get('tag') as string,
    sealed: value.get('sealed') as string,
  };
}
