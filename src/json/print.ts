import { isPauseDue, runAtOnce, type Task } from '../support/task.js';
import { Layered } from './layered.js';
import {
  isArray,
  isScalar,
  JsonNumber,
  type JsonObject,
  type JsonValue,
  Spelled,
} from './value.js';
import { joined, PIECE_BYTES, Writer } from './writer.js';

type Member = readonly [string, unknown];

/** Putting a view's edits in order cannot pause. One with more is printed member by member. */
const MOST_EDITS = 2048;

/** The compact text. */
export function printJson(value: JsonValue): string {
  return runAtOnce(printJsonTask(value));
}

/** `printJson` for values large enough to hold up other work. */
export function* printJsonTask(value: JsonValue): Task<string> {
  if (isShort(value)) return scalarText(value);
  const out = new Writer();
  yield* printInto(out, value);
  return yield* out.finishAsText();
}

/** @param data An exact value, or a message of ours: plain data, with exact values anywhere in it. */
export function printInto(out: Writer, data: unknown): Task<void> {
  if (data instanceof Map) return printObject(out, data);
  if (data instanceof Layered && data.top.size <= MOST_EDITS) return printLayered(out, data);
  if (Array.isArray(data)) return printArray(out, data);
  if (isScalar(data)) return printInPieces(out, data);
  const object = data as JsonObject | Record<string, unknown>;
  return printObject(
    out,
    Symbol.iterator in object ? (object as JsonObject) : Object.entries(object),
  );
}

function* printArray(out: Writer, items: readonly unknown[]): Task<void> {
  out.mark('[');
  for (let index = 0; index < items.length; index++) {
    if (index > 0) out.mark(',');
    if (!printedAtOnce(out, items[index])) yield* printInto(out, items[index]);
    if (isPauseDue()) yield;
  }
  out.mark(']');
}

/** @param isBegun Whether its opening and some members are out already. */
function* printObject(out: Writer, members: Iterable<Member>, isBegun = false): Task<void> {
  let isFirst = !isBegun;
  if (isFirst) out.mark('{');
  for (const [key, value] of members) {
    if (value === undefined) continue;
    printKey(out, key, isFirst);
    if (!printedAtOnce(out, value)) yield* printInto(out, value);
    isFirst = false;
    if (isPauseDue()) yield;
  }
  out.mark('}');
}

/** Copies the runs of members that it leaves as they are from the text of its base. */
function* printLayered(out: Writer, { base, top, dropped }: Layered): Task<void> {
  const { bytes, indexes, starts } =
    printed.get(base) ?? printedBefore.get(base) ?? (yield* printBase(base));
  const edits: { index: number; member?: Member }[] = [];
  const appended: Member[] = [];
  for (const key of dropped) {
    const index = indexes.get(key);
    if (index !== undefined) edits.push({ index });
    if (isPauseDue()) yield;
  }
  for (const member of top) {
    const index = dropped.has(member[0]) ? undefined : indexes.get(member[0]);
    if (index === undefined) appended.push(member);
    else edits.push({ index, member });
    if (isPauseDue()) yield;
  }
  // Nearly always they are in order, and to find that out is far quicker than to sort.
  if (edits.some(({ index }, at) => index < (edits[at - 1]?.index ?? 0)))
    edits.sort((a, b) => a.index - b.index);
  edits.push({ index: indexes.size });

  let isBegun = false;
  let next = 0;
  for (const { index, member } of edits) {
    if (index > next) {
      out.mark(isBegun ? ',' : '{');
      out.bytes(bytes.subarray(starts[next], (starts[index] as number) - ','.length));
      isBegun = true;
    }
    next = index + 1;
    if (!member) continue;
    if (!isBegun) out.mark('{');
    printKey(out, member[0], !isBegun);
    if (!printedAtOnce(out, member[1])) yield* printInto(out, member[1]);
    isBegun = true;
    if (isPauseDue()) yield;
  }
  yield* printObject(out, appended, isBegun);
}

/** An object's members, each followed by a comma, and where each starts. */
interface PrintedBase {
  readonly bytes: Uint8Array;
  readonly indexes: ReadonlyMap<string, number>;
  /** With one more, for the end. */
  readonly starts: readonly number[];
}

// Weak, so that no old base is kept for its text; in two generations, so that the total is bounded.
const BYTES_PER_GENERATION = 8 * 2 ** 20;
const COST_PER_MEMBER = 64;
let printed = new WeakMap<JsonObject, PrintedBase>();
let printedBefore = new WeakMap<JsonObject, PrintedBase>();
let spent = 0;

function* printBase(base: JsonObject): Task<PrintedBase> {
  const out = new Writer();
  const indexes = new Map<string, number>();
  const starts = [0];
  for (const [key, value] of base) {
    indexes.set(key, indexes.size);
    printKey(out, key, true);
    if (!printedAtOnce(out, value)) yield* printInto(out, value);
    out.mark(',');
    starts.push(out.length);
    if (isPauseDue()) yield;
  }
  const result = { bytes: yield* joined(out.finish()), indexes, starts };
  if (spent > BYTES_PER_GENERATION) [printedBefore, printed, spent] = [printed, new WeakMap(), 0];
  spent += result.bytes.length + starts.length * COST_PER_MEMBER;
  printed.set(base, result);
  return result;
}

function printKey(out: Writer, key: string, isFirst: boolean): void {
  if (!isFirst) out.mark(',');
  out.quoted(key);
  out.mark(':');
}

/** Prints a short scalar, and gives whether it was one. */
function printedAtOnce(out: Writer, data: unknown): boolean {
  if (!isShort(data)) return false;
  if (typeof data === 'string') out.quoted(data);
  else out.text(scalarText(data));
  return true;
}

function* printInPieces(out: Writer, data: unknown): Task<void> {
  if (printedAtOnce(out, data)) return;
  out.mark('"');
  yield* out.escaped(data as string, (piece) => JSON.stringify(piece).slice(1, -1));
  out.mark('"');
}

function isShort(data: unknown): boolean {
  return typeof data === 'string' ? data.length <= PIECE_BYTES : isScalar(data);
}

function scalarText(data: unknown): string {
  if (data instanceof JsonNumber) return data.text;
  // An expression is met only in the base of a layer that replaces it.
  return data instanceof Spelled ? 'null' : JSON.stringify(data ?? null);
}

/** The layout of `JSON.stringify(value, null, 2)`, with no final newline. */
export function printPretty(value: JsonValue): string {
  return printIndented(value, '\n');
}

function printIndented(value: JsonValue, newline: string): string {
  if (isScalar(value)) return scalarText(value);
  const inner = `${newline}  `;
  const lines = isArray(value)
    ? value.map((item) => printIndented(item, inner))
    : Array.from(value, ([key, member]) => `${scalarText(key)}: ${printIndented(member, inner)}`);
  const body = lines.length === 0 ? '' : `${inner}${lines.join(`,${inner}`)}${newline}`;
  return isArray(value) ? `[${body}]` : `{${body}}`;
}
