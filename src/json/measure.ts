import { isArray, type JsonArray, JsonNumber, type JsonObject, type JsonValue } from './value.js';

export interface Measure {
  /** The size of the compact text in UTF-8; approximate beyond 2^53. */
  readonly bytes: number;
  /** Levels of containers: 0 for a scalar, 1 for `{}`. */
  readonly nesting: number;
}

/** A shorter string is counted again rather than remembered. */
const LONG_STRING = 256;
const SHORT_ESCAPES = '\b\t\n\f\r"\\';

/**
 * Measures without printing. A shared subtree costs once, however often it occurs.
 *
 * @param enough Stop counting past this many bytes; the result then only shows that there are more.
 */
export function measure(value: JsonValue, enough?: number): Measure {
  return new Measurer(enough).measure(value);
}

/** Remembers, and so keeps alive, all it has measured: for a run of values that share parts. */
export class Measurer {
  private readonly containers = new Map<JsonArray | JsonObject, Measure>();
  private readonly strings = new Map<string, number>();

  constructor(private readonly enough = Number.POSITIVE_INFINITY) {}

  measure(value: JsonValue): Measure {
    if (typeof value === 'string') return { bytes: this.stringBytes(value), nesting: 0 };
    if (value instanceof JsonNumber) return { bytes: value.text.length, nesting: 0 };
    if (value === null || typeof value === 'boolean') {
      return { bytes: String(value).length, nesting: 0 };
    }
    let result = this.containers.get(value);
    if (result === undefined) {
      result = this.measureContainer(value);
      this.containers.set(value, result);
    }
    return result;
  }

  private measureContainer(container: JsonArray | JsonObject): Measure {
    let bytes = 0;
    let nesting = 0;
    const add = (child: JsonValue) => {
      if (bytes > this.enough) return;
      const part = this.measure(child);
      bytes += part.bytes + ','.length;
      nesting = Math.max(nesting, part.nesting);
    };
    if (isArray(container)) {
      for (const item of container) add(item);
    } else {
      for (const [key, member] of container) {
        bytes += this.stringBytes(key) + ':'.length;
        add(member);
      }
    }
    // The closing bracket takes the place of the last comma, if there is one.
    return { bytes: Math.max(bytes + 1, 2), nesting: nesting + 1 };
  }

  private stringBytes(text: string): number {
    if (text.length < LONG_STRING) return quotedBytes(text);
    let bytes = this.strings.get(text);
    if (bytes === undefined) {
      bytes = quotedBytes(text);
      this.strings.set(text, bytes);
    }
    return bytes;
  }
}

/** The UTF-8 size of `JSON.stringify(text)`. */
function quotedBytes(text: string): number {
  let bytes = 2;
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
