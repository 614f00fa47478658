// Puts what the validator found into words for someone who has never seen the schema.

import type { ErrorObject } from 'ajv';
import { formatPointer } from '../../json/pointer.js';
import { count, listWith } from '../../support/text.js';

const LONGEST = 200;
const MOST_CHOICES = 12;

export interface Complaint {
  readonly path: string;
  /** Where in the schema. */
  readonly rule: string;
  /** Where to mend it, if that is not `path`: the key that is missing. */
  readonly field?: string;
  /** It ends a sentence that starts with the place. */
  readonly reason: string;
}

const TYPES: Readonly<Record<string, string>> = {
  string: 'a text',
  number: 'a number',
  integer: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a group of keys',
};

const cut = (text: string) => (text.length > LONGEST ? `${text.slice(0, LONGEST)}…` : text);
const shown = (value: unknown) => cut(JSON.stringify(value));

/** By keyword. Each is given that keyword's value in the schema. */
const WORDS: Readonly<Record<string, (asked: never) => string>> = {
  type: (types: string | string[]) =>
    `must be ${listWith(
      'or',
      [types].flat().map((type) => TYPES[type] ?? type),
    )}`,
  const: (value: unknown) => `must be ${shown(value)}`,
  enum: (values: unknown[]) =>
    `must be ${listWith('or', values.length > MOST_CHOICES ? [...values.slice(0, MOST_CHOICES).map(shown), `one of ${values.length - MOST_CHOICES} more`] : values.map(shown))}`,
  minimum: (bound: number) => `must be at least ${bound}`,
  maximum: (bound: number) => `must be at most ${bound}`,
  exclusiveMinimum: (bound: number) => `must be more than ${bound}`,
  exclusiveMaximum: (bound: number) => `must be less than ${bound}`,
  multipleOf: (step: number) => `must be a multiple of ${step}`,
  minLength: (least: number) => `must have at least ${count(least, 'character')}`,
  maxLength: (most: number) => `must have at most ${count(most, 'character')}`,
  minItems: (least: number) => `must have at least ${count(least, 'item')}`,
  maxItems: (most: number) => `must have at most ${count(most, 'item')}`,
  minProperties: (least: number) => `must have at least ${count(least, 'key')}`,
  maxProperties: (most: number) => `must have at most ${count(most, 'key')}`,
  pattern: (pattern: string) => `does not have the right form, which is ${cut(pattern)}`,
  format: (format: string) => `is not a valid ${format.replace(/^uri$/, 'URL')}`,
  uniqueItems: () => 'must not have an item twice',
  contains: () => 'does not have the right number of items of a required kind',
  anyOf: () => 'has none of the forms that are allowed',
  oneOf: () => 'must have exactly one of the forms that are allowed',
  not: () => 'has a value that is ruled out',
  propertyNames: () => 'has a key whose name is not allowed',
  'false schema': () => 'is not allowed',
};

/** The error must be of Ajv's `verbose` kind, which has the schema. */
export function complaintOf(error: ErrorObject): Complaint {
  const { instancePath: path, schemaPath: rule, keyword, params, schema, parentSchema } = error;
  const withDescription = (reason: string, about: Record<string, unknown> = {}) => {
    const text = about.description ?? about.title;
    return typeof text === 'string' ? `${reason} (${cut(text)})` : reason;
  };
  const extra: string | undefined = params.additionalProperty ?? params.unevaluatedProperty;
  if (extra !== undefined)
    return { path: path + formatPointer([extra]), rule, reason: 'is not allowed' };
  const missing: string | undefined = params.missingProperty;
  if (missing === undefined)
    return {
      path,
      rule,
      reason: withDescription(
        WORDS[keyword]?.(schema as never) ?? String(error.message),
        parentSchema,
      ),
    };
  const when = params.property === undefined ? '' : ` when ${shown(params.property)} is set`;
  const reason = withDescription(`is required${when}`, parentSchema?.properties?.[missing]);
  return { path, rule, field: path + formatPointer([missing]), reason };
}
