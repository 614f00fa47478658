import { isArray, JsonNumber, type JsonValue } from './value.js';

/** Matches all that `JSON.stringify` might escape: quotes, backslashes, controls and surrogates. */
const MAY_NEED_ESCAPE = /[^ !#-[\]-\uD7FF\uE000-\uFFFF]/;

/** The compact text. */
export function printJson(value: JsonValue): string {
  if (typeof value === 'string') return printString(value);
  if (value === null || typeof value === 'boolean') return String(value);
  if (value instanceof JsonNumber) return value.text;
  if (isArray(value)) return `[${value.map(printJson).join(',')}]`;

  let members = '';
  for (const [key, member] of value) {
    members += `${members === '' ? '' : ','}${printString(key)}:${printJson(member)}`;
  }
  return `{${members}}`;
}

/** The layout of `JSON.stringify(value, null, 2)`, with no final newline. */
export function printPretty(value: JsonValue): string {
  return printIndented(value, '\n');
}

function printIndented(value: JsonValue, newline: string): string {
  if (value === null || typeof value !== 'object' || value instanceof JsonNumber) {
    return printJson(value);
  }
  const inner = `${newline}  `;
  const lines = isArray(value)
    ? value.map((item) => printIndented(item, inner))
    : Array.from(value, ([key, member]) => `${printString(key)}: ${printIndented(member, inner)}`);
  const body = lines.length === 0 ? '' : `${inner}${lines.join(`,${inner}`)}${newline}`;
  return isArray(value) ? `[${body}]` : `{${body}}`;
}

function printString(text: string): string {
  return MAY_NEED_ESCAPE.test(text) ? JSON.stringify(text) : `"${text}"`;
}
