import { runAtOnce, type Task } from '../support/task.js';
import { isArray, JsonNumber, type JsonValue } from './value.js';

/** Matches all that `JSON.stringify` might escape: quotes, backslashes, controls and surrogates. */
const MAY_NEED_ESCAPE = /[^ !#-[\]-\uD7FF\uE000-\uFFFF]/;

const VALUES_BETWEEN_PAUSES = 2000;

/** The compact text. */
export function printJson(value: JsonValue): string {
  return runAtOnce(printJsonTask(value));
}

/** A container that is being printed, and what is left of it. */
type Frame =
  | { readonly close: ']'; readonly rest: Iterator<JsonValue> }
  | { readonly close: '}'; readonly rest: Iterator<readonly [string, JsonValue]> };

/** `printJson` for values large enough to hold up other work. It keeps its own stack, to pause anywhere. */
export function* printJsonTask(root: JsonValue): Task<string> {
  const frames: Frame[] = [];
  const pieces: string[] = [];
  let text = begin(root, frames);
  let comma = '';
  let values = 0;

  for (let frame = frames.at(-1); frame; frame = frames.at(-1)) {
    const depth = frames.length;
    const next = nextIn(frame, frames);
    text += next === undefined ? frames.pop()?.close : comma + next;
    comma = frames.length > depth ? '' : ',';
    if (++values % VALUES_BETWEEN_PAUSES === 0) {
      pieces.push(flattened(text));
      text = '';
      yield;
    }
  }
  return pieces.length === 0 ? text : [...pieces, text].join('');
}

/** The start of the next item or member, if there is one. */
function nextIn(frame: Frame, frames: Frame[]): string | undefined {
  if (frame.close === ']') {
    const { done, value } = frame.rest.next();
    return done ? undefined : begin(value, frames);
  }
  const { done, value } = frame.rest.next();
  return done ? undefined : `${printString(value[0])}:${begin(value[1], frames)}`;
}

/** The whole of a scalar, or the opening of a container, which is then left open. */
function begin(value: JsonValue, frames: Frame[]): string {
  if (typeof value === 'string') return printString(value);
  if (value === null || typeof value === 'boolean') return String(value);
  if (value instanceof JsonNumber) return value.text;
  if (isArray(value)) {
    frames.push({ close: ']', rest: value.values() });
    return '[';
  }
  frames.push({ close: '}', rest: value[Symbol.iterator]() });
  return '{';
}

/** Reading a character makes V8 join the thousands of parts that it would otherwise keep alive. */
function flattened(text: string): string {
  text.charCodeAt(0);
  return text;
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
