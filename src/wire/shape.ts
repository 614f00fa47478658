// Each shape of the API is declared once, in this room, as a schema and a type of the same name. The
// server checks requests and writes OpenAPI with the schema; all other code imports only the type.

import Type, { type Static, type TProperties, type TSchema } from 'typebox';
import type { PatchOperation } from '../json/diff.js';
import type { JsonObject, JsonValue } from '../json/value.js';

export type Shape<Schema extends TSchema> = Frozen<Static<Schema>>;

type Frozen<Value> = [JsonValue] extends [Value]
  ? Value
  : Value extends JsonObject | PatchOperation
    ? Value
    : { readonly [Key in keyof Value]: Frozen<Value[Key]> };

/** An object that refuses fields it does not know, so that a typo never goes unnoticed. */
export function Strict<Fields extends TProperties>(fields: Fields, options: object = {}) {
  return Type.Object(fields, { additionalProperties: false, ...options });
}

export function OneOfText<Text extends string>(choices: readonly Text[], description?: string) {
  return Type.Unsafe<Text>({ type: 'string', enum: choices, description });
}

export function ExactObject(description: string, example?: object) {
  const examples = example && [example];
  return Type.Unsafe<JsonObject>({
    type: 'object',
    additionalProperties: true,
    description,
    examples,
  });
}

export function revision(description?: string) {
  return Type.Integer({ minimum: 0, maximum: Number.MAX_SAFE_INTEGER, description });
}

/** A query's revision, date or time. Validation leaves it a text. */
export function when<Value = number | string>(description: string) {
  return Type.Unsafe<Value>({
    type: ['integer', 'string'],
    minimum: 0,
    description: `${description} A revision, a day in UTC such as \`2026-03-04\`, or a time with its zone such as \`2026-03-04T09:30Z\`.`,
  });
}

export const ExactValue = Type.Unsafe<JsonValue>({});
export const Revision = revision();
export const Texts = Type.Array(Type.String());
export const TextOrNull = Type.Unsafe<string | null>({ type: ['string', 'null'] });

export const Ok = Type.Object({ ok: Type.Literal(true) });

export const ErrorBody = Type.Object({
  error: Type.String(),
  code: Type.String(),
  details: Type.Optional(Type.Object({}, { additionalProperties: true })),
});
