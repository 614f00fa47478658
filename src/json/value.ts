/** A scalar that is known by its text: a number or, inside the core, an expression that has yet to give its value. */
export abstract class Spelled {
  constructor(readonly text: string) {}

  /** @internal The most that it can come to. */
  measure(): { readonly bytes: number; readonly nesting: number } {
    return { bytes: this.text.length, nesting: 0 };
  }

  /** @internal */
  isSameAs(other: Spelled): boolean {
    return this.text === other.text;
  }
}

/** A number as it was spelled, in JSON's grammar: `2.0` stays `2.0`, and `9007199254740993` is never rounded. */
export class JsonNumber extends Spelled {}

/** Keys keep their order, integer-like ones too. A `Map` fits; so does a view over another object. */
export interface JsonObject extends Iterable<readonly [string, JsonValue]> {
  readonly size: number;
  get(key: string): JsonValue | undefined;
}

export type JsonArray = readonly JsonValue[];

/** Values are never changed once built, so subtrees are shared freely. */
export type JsonValue = null | boolean | string | JsonNumber | JsonArray | JsonObject;

/** What is at some place: a value, or nothing. */
export type Slot = JsonValue | undefined;

export type Scalar = Exclude<JsonValue, JsonArray | JsonObject>;

export const EMPTY_OBJECT: JsonObject = new Map();

export function isArray(value: JsonValue | undefined): value is JsonArray {
  return Array.isArray(value);
}

export function isObject(value: JsonValue | undefined): value is JsonObject {
  return (
    typeof value === 'object' && value !== null && !isArray(value) && !(value instanceof Spelled)
  );
}

export function isScalar(value: unknown): value is Scalar {
  return value === null || typeof value !== 'object' || value instanceof Spelled;
}

/** For messages: `a number`, `an array`, `null`. */
export function typeOf(value: JsonValue): string {
  if (value === null) return 'null';
  if (value instanceof JsonNumber) return 'a number';
  if (isScalar(value)) return typeof value === 'boolean' ? 'a boolean' : 'a string';
  return isArray(value) ? 'an array' : 'an object';
}

export function isListOfText(value: JsonValue): value is readonly string[] {
  return isArray(value) && value.every((item) => typeof item === 'string');
}

/** As people read it: a string has no quotes. */
export function textOf(value: Scalar): string {
  return value instanceof Spelled ? value.text : String(value);
}
