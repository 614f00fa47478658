import type { JsonObject } from '../../json/value.js';
import { checkEnvironmentName } from '../model/names.js';
import { optional, parseFields, text } from './fields.js';
import type { RecordKind } from './kind.js';

const FIELDS = { parent: optional(text()) };

/** The key is its name, and the value `{"parent"?}`. */
export const environment: RecordKind = {
  format: 2,
  parse(name, value) {
    checkEnvironmentName(name);
    return parseFields(FIELDS, value);
  },
  platformOf: () => undefined,
  valueIn({ environments }, name) {
    const found = environments.get(name);
    return found && environmentValue(found.parent);
  },
};

export function environmentValue(parent: string | undefined): JsonObject {
  return new Map(parent === undefined ? [] : [['parent', parent]]);
}
