import { internNumber, internString, MAX_SHARED_LENGTH } from './intern.js';
import { brokenString, type Expectation, syntaxError, unexpected } from './json-mistakes.js';
import { JsonNumber, type JsonValue } from './value.js';

const TAB = 0x09;
const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;
const SLASH = 0x2f;
const BACKSLASH = 0x5c;

// The look-ahead refuses `01` and `1.2.3` whole, instead of reading the start as a number.
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?(?![\w.+-])/y;
const KEYWORD = /(?:true|false|null)(?![\w.+-])/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;
const LINE_COMMENT = /\/\/[^\r\n]*/y;

/**
 * A cursor over the tokens of JSON with comments. jsonc-parser's scanner is slower, and gives an
 * error inside a string no exact place.
 */
export class JsonScanner {
  offset = 0;

  /** @param isKept Whether the text outlives what is read from it, which may then be views of it. */
  constructor(
    private readonly text: string,
    private readonly isKept = false,
  ) {}

  /** Moves past white space and comments. Gives the character there, or `''` at the end. */
  peek(): string {
    const { text } = this;
    while (this.offset < text.length) {
      const code = text.charCodeAt(this.offset);
      if (code === SPACE || code === LINE_FEED || code === CARRIAGE_RETURN || code === TAB) {
        this.offset++;
      } else if (code !== SLASH || !this.skipComment()) {
        return text.charAt(this.offset);
      }
    }
    return '';
  }

  /** Moves past a punctuation mark if it comes next. */
  accept(mark: string): boolean {
    if (this.peek() !== mark) return false;
    this.offset++;
    return true;
  }

  unexpected(expectation: Expectation): Error {
    return unexpected(this.text, this.offset, expectation);
  }

  readScalar(): JsonValue {
    const first = this.peek();
    const start = this.offset;
    if (first === '"') return this.readString();
    if (first === 't' || first === 'f' || first === 'n') {
      if (this.skip(KEYWORD)) return first === 'n' ? null : first === 't';
    } else if (this.skip(NUMBER)) {
      const digits = this.text.slice(start, this.offset);
      return this.isKept ? new JsonNumber(digits) : internNumber(digits);
    }
    throw this.unexpected('value');
  }

  /** The cursor must be on the opening quote. */
  readString(): string {
    const { text, offset: start } = this;
    let escaped = false;
    let end = start + 1;
    for (let code = text.charCodeAt(end); code !== QUOTE; code = text.charCodeAt(end)) {
      if (code >= SPACE && code !== BACKSLASH) {
        end++;
      } else {
        this.offset = end;
        if (!this.skip(ESCAPE)) throw brokenString(text, start, end);
        end = this.offset;
        escaped = true;
      }
    }
    this.offset = end + 1;
    // JSON.parse unescapes, and its result is flat and holds no reference to the text.
    return escaped || end - start - 1 > MAX_SHARED_LENGTH
      ? JSON.parse(text.slice(start, end + 1))
      : this.keep(text.slice(start + 1, end));
  }

  private skipComment(): boolean {
    if (!this.text.startsWith('/*', this.offset)) return this.skip(LINE_COMMENT);
    const end = this.text.indexOf('*/', this.offset + 2);
    if (end === -1) throw syntaxError(this.text, this.offset, 'this comment is never closed');
    this.offset = end + 2;
    return true;
  }

  private skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.offset;
    if (!pattern.test(this.text)) return false;
    this.offset = pattern.lastIndex;
    return true;
  }

  private keep(text: string): string {
    return this.isKept ? text : internString(text);
  }
}
