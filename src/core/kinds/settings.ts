import { type Merging, mergeThreeWays } from '../../json/merge.js';
import { fromPlain, toPlain } from '../../json/plain.js';
import {
  isListOfText,
  isObject,
  type JsonObject,
  type JsonValue,
  type Slot,
} from '../../json/value.js';
import { runAtOnce } from '../../support/task.js';
import { quote } from '../../support/text.js';
import { PERCENT, READER, VERSION } from '../conditions/context.js';
import { invalidRequest } from '../errors.js';
import { DEFAULT_SETTINGS, type Settings } from '../model/settings.js';
import type { Write } from '../model/writes.js';
import { type Field, flag, optional, parseFields } from './fields.js';
import type { RecordKind } from './kind.js';

/** The one key of its kind. No version or overlay has such an id. */
export const STORE = 'store';

const MOST_ATTRIBUTES = 32;
const ATTRIBUTE_NAME = /^[A-Za-z][\w-]{0,63}$/;
/** What every read has, without being declared. */
const BUILT_IN = [VERSION, READER, PERCENT];

const attributes: Field<JsonObject> = {
  fits(value): value is JsonObject {
    if (!isObject(value)) return false;
    if (value.size > MOST_ATTRIBUTES)
      throw invalidRequest(`a store has at most ${MOST_ATTRIBUTES} attributes`);
    for (const [name, type] of value) checkAttribute(name, type);
    return true;
  },
  what: 'an object, such as {"country": "text"}',
  schema: { type: 'object' },
};

const FIELDS = { expressions: optional(flag()), attributes: optional(attributes) };

function checkAttribute(name: string, type: JsonValue): void {
  const refuse = (reason: string) => invalidRequest(`the attribute ${quote(name)} ${reason}`);
  if (!ATTRIBUTE_NAME.test(name))
    throw refuse('must start with a letter, and have at most 64 letters, digits, "_" and "-"');
  if (BUILT_IN.includes(name)) throw refuse('has a name that is reserved');
  if (type !== 'text' && type !== 'version' && !(isListOfText(type) && type.length > 0))
    throw refuse('must be "text", "version" or a list of its values');
}

/** A store with the default settings has no such record, so that older servers can follow it. */
export const settings: RecordKind = {
  format: 3,
  parse(key, value) {
    if (key !== STORE) throw invalidRequest(`there are no settings ${quote(key)}`);
    return parseFields(FIELDS, value);
  },
  platformOf: () => undefined,
  valueIn: (snapshot) => settingsValue(snapshot.settings),
};

export function settingsOfValue(value: Slot): Settings {
  return { ...DEFAULT_SETTINGS, ...(value && (toPlain(value) as Partial<Settings>)) };
}

/** With the defaults written out, so that two can be compared and merged key by key. */
export function settingsInFull(value: Slot): JsonObject {
  return fromPlain(settingsOfValue(value)) as JsonObject;
}

/** As they are stored: nothing, if they are the default. */
export function settingsValue({ expressions, attributes }: Settings): JsonObject | undefined {
  // In one order, so that the same attributes in another are no change.
  const declared = Object.entries(attributes).sort(([a], [b]) => (a < b ? -1 : 1));
  if (!expressions && declared.length === 0) return undefined;
  const terms = {
    expressions,
    attributes: declared.length > 0 ? Object.fromEntries(declared) : undefined,
  };
  return fromPlain(terms) as JsonObject;
}

/** The write that changes some settings, and keeps the others. */
export function settingsWrite(current: Settings, given: Partial<Settings>): Write {
  const { expressions = current.expressions, attributes = current.attributes } = given;
  const checked = settings.parse(STORE, fromPlain({ expressions, attributes }));
  return { kind: 'settings', key: STORE, value: settingsValue(settingsOfValue(checked)) };
}

export function mergeSettings(base: Slot, ours: Slot, theirs: Slot, merging: Merging): Settings {
  const [was, mine, other] = [base, ours, theirs].map(settingsInFull);
  return settingsOfValue(runAtOnce(mergeThreeWays(was, mine, other, merging)));
}
