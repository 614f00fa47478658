import { isPauseDue, runAtOnce, type Task } from '../support/task.js';
import { Layered } from './layered.js';
import { PIECE_LENGTH, Pieces, piecesOf } from './pieces.js';
import { isArray, isScalar, JsonNumber, type JsonObject, type JsonValue } from './value.js';

/** Matches all that `JSON.stringify` might escape: quotes, backslashes, controls and surrogates. */
const MAY_NEED_ESCAPE = /[^ !#-[\]-\uD7FF\uE000-\uFFFF]/;

/** The compact text. */
export function printJson(value: JsonValue): string {
  return runAtOnce(printJsonTask(value));
}

/** `printJson` for values large enough to hold up other work. */
export function* printJsonTask(value: JsonValue): Task<string> {
  const out = new Pieces();
  yield* printInto(out, value);
  return out.finish().join('');
}

/** @param data An exact value, or a message of ours: plain data, with exact values anywhere in it. */
export function* printInto(out: Pieces, data: unknown): Task<void> {
  if (isShort(data)) {
    out.write(printScalar(data));
  } else if (typeof data === 'string') {
    out.write('"');
    for (const piece of piecesOf(data)) {
      out.write(JSON.stringify(piece).slice(1, -1));
      yield;
    }
    out.write('"');
  } else if (Array.isArray(data)) {
    let before = '[';
    for (const item of data) {
      const isDone = isShort(item);
      out.write(isDone ? before + printScalar(item) : before);
      if (!isDone) yield* printInto(out, item);
      before = ',';
      if (isPauseDue()) yield;
    }
    out.write(before === '[' ? '[]' : ']');
  } else if (data instanceof Layered) {
    yield* printLayered(out, data);
  } else {
    const members = data instanceof Map ? data : membersOf(data as object);
    out.write((yield* printMembers(out, members, '{')) === '{' ? '{}' : '}');
  }
}

function membersOf(data: object): Members {
  return Symbol.iterator in data ? (data as JsonObject) : Object.entries(data);
}

type Members = Iterable<readonly [string, unknown]>;

/** @param first What goes before the first member. Gives what would go before another. */
function* printMembers(out: Pieces, members: Members, first: string): Task<string> {
  let before = first;
  for (const [key, value] of members) {
    if (value === undefined) continue;
    const isDone = isShort(value);
    out.write(`${before}${printString(key)}:${isDone ? printScalar(value) : ''}`);
    if (!isDone) yield* printInto(out, value);
    before = ',';
    if (isPauseDue()) yield;
  }
  return before;
}

/** Copies the runs of members that it leaves as they are from the text of its base. */
function* printLayered(out: Pieces, { base, top, dropped }: Layered): Task<void> {
  const { text, indexes, starts } =
    printed.get(base) ?? printedBefore.get(base) ?? (yield* printBase(base));
  const edits: { index: number; member?: readonly [string, JsonValue] }[] = [];
  const appended: (readonly [string, JsonValue])[] = [];
  for (const key of dropped) {
    const index = indexes.get(key);
    if (index !== undefined) edits.push({ index });
  }
  for (const member of top) {
    const index = dropped.has(member[0]) ? undefined : indexes.get(member[0]);
    if (index === undefined) appended.push(member);
    else edits.push({ index, member });
    if (isPauseDue()) yield;
  }
  edits.sort((a, b) => a.index - b.index).push({ index: indexes.size });

  let [before, next] = ['{', 0];
  for (const { index, member } of edits) {
    if (index > next) {
      out.write(before);
      out.write(text.slice(starts[next], (starts[index] as number) - ','.length));
      before = ',';
    }
    if (member) before = yield* printMembers(out, [member], before);
    next = index + 1;
  }
  out.write((yield* printMembers(out, appended, before)) === '{' ? '{}' : '}');
}

/** An object's members, each followed by a comma, and where each starts. */
interface PrintedBase {
  readonly text: string;
  readonly indexes: ReadonlyMap<string, number>;
  /** With one more, for the end. */
  readonly starts: readonly number[];
}

// Weak, so that no old base is kept for its text; in two generations, so that the total is bounded.
const CHARACTERS_PER_GENERATION = 8 * 2 ** 20;
const COST_PER_MEMBER = 64;
let printed = new WeakMap<JsonObject, PrintedBase>();
let printedBefore = new WeakMap<JsonObject, PrintedBase>();
let spent = 0;

function* printBase(base: JsonObject): Task<PrintedBase> {
  const [out, indexes, starts] = [new Pieces(), new Map<string, number>(), [0]];
  for (const member of base) {
    indexes.set(member[0], indexes.size);
    yield* printMembers(out, [member], '');
    out.write(',');
    starts.push(out.length);
  }
  const result = { text: out.finish().join(''), indexes, starts };
  if (spent > CHARACTERS_PER_GENERATION)
    [printedBefore, printed, spent] = [printed, new WeakMap(), 0];
  spent += result.text.length + starts.length * COST_PER_MEMBER;
  printed.set(base, result);
  return result;
}

function isShort(data: unknown): boolean {
  return typeof data === 'string' ? data.length <= PIECE_LENGTH : isScalar(data);
}

function printScalar(data: unknown): string {
  if (typeof data === 'string') return printString(data);
  return data instanceof JsonNumber ? data.text : String(data ?? null);
}

/** The layout of `JSON.stringify(value, null, 2)`, with no final newline. */
export function printPretty(value: JsonValue): string {
  return printIndented(value, '\n');
}

function printIndented(value: JsonValue, newline: string): string {
  if (isScalar(value)) return printScalar(value);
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
