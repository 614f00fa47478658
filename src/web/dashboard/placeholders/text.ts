import { escaped, partsOf } from '../../../core/placeholders/template.js';
import { isArray, isScalar, type JsonValue, type Slot } from '../../../json/value.js';
import { messageOf } from '../../../support/text.js';

const OPENS_PLACEHOLDER = /(?<!\$)\$\{\{/;

/** Whether it is a text with a placeholder in it, be that right or wrong. */
export function isTemplate(value: Slot): value is string {
  return typeof value === 'string' && OPENS_PLACEHOLDER.test(value);
}

/** Why the placeholders of a text cannot be read, if they cannot. */
export function templateProblem(text: string): string | undefined {
  try {
    Array.from(partsOf(text));
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/** How to write a value so that no text in it is read as a placeholder. */
export function literally(value: JsonValue): JsonValue {
  if (isScalar(value)) return typeof value === 'string' ? escaped(value) : value;
  if (isArray(value)) return value.map(literally);
  return new Map(Array.from(value, ([key, member]) => [key, literally(member)]));
}
