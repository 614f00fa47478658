// A record's fields are declared once. Its type, its check and its OpenAPI schema all follow from that.

import {
  isArray,
  isListOfText,
  isObject,
  type JsonArray,
  JsonNumber,
  type JsonObject,
  type JsonValue,
} from '../../json/value.js';
import { messageOf, quote } from '../../support/text.js';
import type { Scope } from '../../wire/tokens.js';
import { invalidRequest } from '../errors.js';

/** `Value` is how the field is stored, and `Plain` how callers give and get it. */
export interface Field<Value extends JsonValue, Plain = Value> {
  fits(value: JsonValue): value is Value;
  /** Ends the sentence "it must be …". */
  readonly what: string;
  /** A JSON Schema. Its bounds hold for requests only. */
  readonly schema: object;
  readonly isOptional?: boolean;
  /** The oldest format that understands it, if that is newer than its record's. */
  readonly format?: number;
  /** Of the object that it is, or of each that it lists. */
  readonly members?: Fields;
  /** Never set: it only carries the type. */
  readonly plain?: Plain;
}

export type Fields = Readonly<Record<string, Field<JsonValue, unknown>>>;

type ValueOf<Declared> = Declared extends Field<JsonValue, infer Plain> ? Plain : never;
type OptionalIn<Declared> = {
  [Name in keyof Declared]: Declared[Name] extends { isOptional: true } ? Name : never;
}[keyof Declared];

export type RecordOf<Declared> = {
  readonly [Name in Exclude<keyof Declared, OptionalIn<Declared>>]: ValueOf<Declared[Name]>;
} & { readonly [Name in OptionalIn<Declared>]?: ValueOf<Declared[Name]> };

export function text(bounds?: object): Field<string> {
  const fits = (value: JsonValue) => typeof value === 'string';
  return { fits, what: 'a string', schema: { type: 'string', ...bounds } };
}

export function texts(bounds?: object): Field<readonly string[]> {
  return {
    fits: (value): value is readonly string[] => isListOfText(value) && value.length > 0,
    what: 'a list of strings, with at least one',
    schema: { type: 'array', items: { type: 'string' }, minItems: 1, ...bounds },
  };
}

export function anyTexts(): Field<readonly string[]> {
  return {
    fits: isListOfText,
    what: 'a list of strings',
    schema: { type: 'array', items: { type: 'string' } },
  };
}

export function scope(): Field<Scope> {
  const fits = (value: JsonValue): value is Scope => value === '*' || isListOfText(value);
  const schema = {
    type: ['array', 'string'],
    items: { type: 'string' },
    pattern: '^\\*$',
    description: 'Names, or `"*"`. A platform may be a prefix, such as `ios-*`.',
  };
  return { fits, what: 'a list of names, or "*"', schema };
}

export function oneOf<Text extends string>(choices: readonly Text[]): Field<Text> {
  const fits = (value: JsonValue): value is Text => choices.includes(value as Text);
  return { fits, what: choices.map((each) => quote(each)).join(' or '), schema: { enum: choices } };
}

export function flag(): Field<boolean> {
  return {
    fits: (value) => typeof value === 'boolean',
    what: 'true or false',
    schema: { type: 'boolean' },
  };
}

export function amount(least: number, most: number, decimals = 0): Field<JsonNumber, number> {
  function fits(value: JsonValue): value is JsonNumber {
    const given = value instanceof JsonNumber ? Number(value.text) : Number.NaN;
    return given >= least && given <= most && Number(given.toFixed(decimals)) === given;
  }
  const what =
    decimals === 0
      ? `a whole number from ${least} to ${most}`
      : `a number from ${least} to ${most}, with at most ${decimals} decimals`;
  return { fits, what, schema: { type: decimals === 0 ? 'integer' : 'number' } };
}

/** It refuses a bad item itself, so as to name it. */
export function listOf(noun: string, fields: Fields): Field<JsonArray> {
  function fits(value: JsonValue): value is JsonArray {
    if (!isArray(value)) return false;
    for (const [index, item] of value.entries()) {
      try {
        parseFields(fields, item);
      } catch (error) {
        throw invalidRequest(`${noun} ${index + 1}: ${messageOf(error)}`);
      }
    }
    return true;
  }
  return { fits, what: 'a list', schema: { type: 'array' }, members: fields };
}

/** It refuses a bad member itself, so as to name it. */
export function group<Declared extends Fields>(
  noun: string,
  fields: Declared,
): Field<JsonObject, RecordOf<Declared>> {
  function fits(value: JsonValue): value is JsonObject {
    if (!isObject(value)) return false;
    try {
      parseFields(fields, value);
    } catch (error) {
      throw invalidRequest(`${noun}: ${messageOf(error)}`);
    }
    return true;
  }
  const properties = Object.fromEntries(
    Object.entries(fields).map(([name, { schema }]) => [name, schema]),
  );
  return { fits, what: 'an object', schema: { type: 'object', properties }, members: fields };
}

const TIME = /^(\d{4}-\d\d-\d\d)T\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d)$/;

export function time(): Field<string> {
  function fits(value: JsonValue): value is string {
    const [whole = '', day = ''] = (typeof value === 'string' && TIME.exec(value)) || [];
    // `Date` would take 30 February for a day in March.
    return !Number.isNaN(Date.parse(whole)) && new Date(day).toJSON()?.startsWith(day);
  }
  return {
    fits,
    what: 'a time with its zone, such as 2027-01-31T09:00:00Z',
    schema: { type: 'string' },
  };
}

export function inFormat<Declared extends Fields[string]>(
  format: number,
  field: Declared,
): Declared {
  return { ...field, format };
}

/** The oldest format that understands the fields that a value has, at any depth. */
export function formatOfFields(fields: Fields, value: JsonValue | undefined): number {
  let format = 1;
  for (const item of isArray(value) ? value : [value]) {
    for (const [name, member] of isObject(item) ? item : []) {
      const { format: own = 1, members } = fields[name] ?? {};
      format = Math.max(format, own, members ? formatOfFields(members, member) : 1);
    }
  }
  return format;
}

/** Users' JSON, which stays exact. */
export function exactObject(description: string): Field<JsonObject> {
  const schema = { type: 'object', additionalProperties: true, description };
  return { fits: isObject, what: 'an object', schema };
}

export function optional<Value extends JsonValue, Plain>(
  field: Field<Value, Plain>,
): Field<Value, Plain> & { readonly isOptional: true } {
  return { ...field, isOptional: true };
}

/** Adds a line for the API page. */
export function described<Declared extends Fields[string]>(
  description: string,
  field: Declared,
): Declared {
  return { ...field, schema: { ...field.schema, description } };
}

/** Gives the fields in their declared order, so that the same ones in another order are no change. */
export function parseFields(fields: Fields, record: JsonValue): JsonObject {
  if (!isObject(record)) throw invalidRequest('the fields must be given as an object');
  for (const [name] of record) {
    if (!Object.hasOwn(fields, name)) throw invalidRequest(`there is no field ${quote(name)}`);
  }
  const parsed = new Map<string, JsonValue>();
  for (const [name, { fits, what, isOptional }] of Object.entries(fields)) {
    const value = record.get(name) ?? null;
    if (fits(value)) parsed.set(name, value);
    else if (value !== null || !isOptional) throw invalidRequest(`"${name}" must be ${what}`);
  }
  return parsed;
}
