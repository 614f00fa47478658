import { isPauseDue, runAtOnce, type Task } from '../support/task.js';
import {
  isArray,
  isScalar,
  type JsonArray,
  type JsonObject,
  type JsonValue,
  type Scalar,
  Spelled,
} from './value.js';
import { endOfPiece } from './writer.js';

export interface Measure {
  /** The size of the compact text in UTF-8; approximate beyond 2^53. */
  readonly bytes: number;
  /** Levels of containers: 0 for a scalar, 1 for `{}`. */
  readonly nesting: number;
}

/** A shorter string is counted again rather than remembered. */
const LONG_STRING = 256;
const QUOTES = 2;
const SHORT_ESCAPES = '\b\t\n\f\r"\\';

/**
 * Measures without printing. A shared subtree costs once, however often it occurs.
 *
 * @param enough Stop counting past this many bytes; the result then only shows that there are more.
 */
export function measure(value: JsonValue, enough?: number): Measure {
  return new Measurer(enough).measure(value);
}

export function measureTask(value: JsonValue, enough?: number): Task<Measure> {
  return new Measurer(enough).measureTask(value);
}

export function scalarBytes(value: Scalar): number {
  if (typeof value === 'string') return quotedBytes(value);
  return value instanceof Spelled ? value.measure().bytes : String(value).length;
}

/** Remembers, and so keeps alive, all it has measured: for a run of values that share parts. */
export class Measurer {
  private readonly containers = new Map<JsonArray | JsonObject, Measure>();
  private readonly strings = new Map<string, number>();

  constructor(private readonly enough = Number.POSITIVE_INFINITY) {}

  measure(value: JsonValue): Measure {
    return runAtOnce(this.measureTask(value));
  }

  *measureTask(value: JsonValue): Task<Measure> {
    if (value instanceof Spelled) return value.measure();
    if (isScalar(value)) {
      const bytes = isLongText(value) ? yield* this.longTextBytes(value) : scalarBytes(value);
      return { bytes, nesting: 0 };
    }
    const known = this.containers.get(value);
    if (known) return known;
    let bytes = 0;
    let nesting = 0;
    for (const [key, item] of isArray(value) ? value.entries() : value) {
      if (bytes > this.enough) break;
      if (typeof key === 'string')
        bytes += (isLongText(key) ? yield* this.longTextBytes(key) : scalarBytes(key)) + ':'.length;
      if (isScalar(item)) {
        bytes +=
          (isLongText(item) ? yield* this.longTextBytes(item) : scalarBytes(item)) + ','.length;
        if (item instanceof Spelled) nesting = Math.max(nesting, item.measure().nesting);
      } else {
        const part = this.containers.get(item) ?? (yield* this.measureTask(item));
        bytes += part.bytes + ','.length;
        nesting = Math.max(nesting, part.nesting);
      }
      if (isPauseDue()) yield;
    }
    // The closing bracket takes the place of the last comma, if there is one.
    const result = { bytes: Math.max(bytes + 1, 2), nesting: nesting + 1 };
    this.containers.set(value, result);
    return result;
  }

  private *longTextBytes(text: string): Task<number> {
    const known = this.strings.get(text);
    if (known !== undefined) return known;
    let bytes = QUOTES;
    for (let start = 0, end = 0; start < text.length; start = end) {
      end = endOfPiece(text, start);
      bytes += quotedBytes(text.slice(start, end)) - QUOTES;
      yield;
    }
    this.strings.set(text, bytes);
    return bytes;
  }
}

function isLongText(value: JsonValue): value is string {
  return typeof value === 'string' && value.length >= LONG_STRING;
}

/** The UTF-8 size of `JSON.stringify(text)`. */
function quotedBytes(text: string): number {
  let bytes = QUOTES;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code < 0x20 || code === 0x22 || code === 0x5c) {
      bytes += SHORT_ESCAPES.includes(text.charAt(index)) ? 2 : 6;
    } else if (code < 0x80) {
      bytes += 1;
    } else if (code < 0x800) {
      bytes += 2;
    } else if (code < 0xd800 || code > 0xdfff) {
      bytes += 3;
    } else if (text.codePointAt(index) === code) {
      bytes += 6; // A lone surrogate is escaped.
    } else {
      bytes += 4;
      index++;
    }
  }
  return bytes;
}
