import { runAtOnce, type Task } from '../support/task.js';
import { duplicateKey, emptyDocument, tooDeep, tooLarge } from './errors.js';
import { JsonScanner } from './json-scanner.js';
import { ENVELOPE_LEVELS, MAX_DOCUMENT_BYTES, MAX_NESTING } from './limits.js';
import { placeAt } from './place.js';
import { EMPTY_OBJECT, type JsonArray, type JsonValue } from './value.js';

const STEPS_BETWEEN_PAUSES = 2000;
const EMPTY_ARRAY: JsonArray = [];

/**
 * Reads JSON, which may have comments and trailing commas, or throws a `JsonError`.
 *
 * @example
 * printJson(parseJson('{"b": 2.0, "1": [1e3,], } // note')); // {"b":2.0,"1":[1e3]}
 */
export function parseJson(text: string): JsonValue {
  return runAtOnce(parseJsonTask(text));
}

/** `parseJson` for a text that is kept longer than its value, and so need not be copied from. */
export function parseKeptJson(text: string): JsonValue {
  return runAtOnce(drive(new JsonParser(text, MAX_NESTING, true)));
}

/** `parseJson` for texts long enough to hold up other work. */
export function parseJsonTask(text: string): Task<JsonValue> {
  return drive(new JsonParser(text, MAX_NESTING));
}

/** Reads a message of ours, which may wrap documents of the greatest depth. */
export function parseEnvelopeTask(text: string): Task<JsonValue> {
  return drive(new JsonParser(text, MAX_NESTING + ENVELOPE_LEVELS));
}

/** The fields of a request that hold a document. */
export const DOCUMENT_FIELDS = ['content', 'schema'];

/** The same for a request. It stops at a document past the limit, which could fill the heap. */
export function parseRequestTask(text: string): Task<JsonValue> {
  const parser = new JsonParser(text, MAX_NESTING + ENVELOPE_LEVELS);
  return drive(parser, () => parser.limitDocument());
}

function* drive(parser: JsonParser, atEachPause?: () => void): Task<JsonValue> {
  for (;;) {
    const result = parser.advance(STEPS_BETWEEN_PAUSES);
    if (result !== undefined) return result;
    atEachPause?.();
    yield;
  }
}

/** A container whose end is yet to come. In an object, `key` is the one being read. */
interface Frame {
  readonly container: Map<string, JsonValue> | JsonValue[];
  readonly start: number;
  key: string;
}

/** Keeps its own stack, so that it can pause anywhere and depth cannot overflow the call stack. */
class JsonParser {
  private readonly scanner: JsonScanner;
  private readonly frames: Frame[] = [];

  constructor(
    private readonly text: string,
    private readonly maxNesting: number,
    isKept = false,
  ) {
    this.scanner = new JsonScanner(text, isKept);
    if (this.scanner.peek() === '') throw emptyDocument();
  }

  /** Reads up to `steps` more values. Gives the result once the text is used up. */
  advance(steps: number): JsonValue | undefined {
    for (let step = 0; step < steps; step++) {
      let value = this.beginValue();
      while (value !== undefined) {
        const frame = this.frames.at(-1);
        if (frame === undefined) {
          if (this.scanner.peek() !== '') throw this.scanner.unexpected('end');
          return value;
        }
        value = this.add(frame, value);
      }
    }
    return undefined;
  }

  /** Refuses the document that is being read, if its text is already too long. */
  limitDocument(): void {
    const field = this.frames.findIndex(({ key }) => DOCUMENT_FIELDS.includes(key));
    const document = field < 0 ? undefined : this.frames[field + 1];
    if (document && this.scanner.offset - document.start > MAX_DOCUMENT_BYTES) {
      throw tooLarge('as received', placeAt(this.text, document.start));
    }
  }

  /** Gives a scalar or an empty container; any other container is left open at its first value. */
  private beginValue(): JsonValue | undefined {
    const { scanner, frames } = this;
    const mark = scanner.peek();
    if (mark !== '{' && mark !== '[') return scanner.readScalar();
    if (frames.length >= this.maxNesting) {
      throw tooDeep(placeAt(this.text, scanner.offset));
    }
    const start = scanner.offset++;
    if (mark === '[') {
      if (scanner.accept(']')) return EMPTY_ARRAY;
      frames.push({ container: [], start, key: '' });
    } else {
      if (scanner.accept('}')) return EMPTY_OBJECT;
      const container = new Map<string, JsonValue>();
      frames.push({ container, start, key: this.readKey(container) });
    }
    return undefined;
  }

  /** Gives the container if this value was its last; otherwise moves on to the next value. */
  private add(frame: Frame, value: JsonValue): JsonValue | undefined {
    const { container } = frame;
    if (Array.isArray(container)) {
      container.push(value);
      // A grown array has spare capacity; its copy has none.
      return this.closes(']') ? container.slice() : undefined;
    }
    container.set(frame.key, value);
    if (this.closes('}')) return container;
    frame.key = this.readKey(container);
    return undefined;
  }

  /** Reads what follows a value: a comma, the end of its container, or both. */
  private closes(mark: ']' | '}'): boolean {
    const comma = this.scanner.accept(',');
    if (this.scanner.accept(mark)) {
      this.frames.pop();
      return true;
    }
    if (!comma) throw this.scanner.unexpected(mark === ']' ? 'next_item' : 'next_member');
    return false;
  }

  private readKey(object: ReadonlyMap<string, JsonValue>): string {
    const { scanner } = this;
    if (scanner.peek() !== '"') throw scanner.unexpected('key');
    const start = scanner.offset;
    const key = scanner.readString();
    if (object.has(key)) throw duplicateKey(key, placeAt(this.text, start));
    if (!scanner.accept(':')) throw scanner.unexpected('colon');
    return key;
  }
}
