import { malformed, type Subject } from './errors.js';
import { type Numeral, toNumeral } from './numeral.js';

const END = -1;
const SPACE = 0x20;
const HYPHEN = 0x2d;
const ZERO = 0x30;
const NINE = 0x39;
const SMALL_DIGITS = 9;
const WHITESPACE = /\s/;

/** A cursor over the text of a version or range. Parsers go through it once, left to right. */
export class Scanner {
  position = 0;

  constructor(
    readonly text: string,
    private readonly subject: Subject,
  ) {}

  get atEnd(): boolean {
    return this.position >= this.text.length;
  }

  /** Whether `char` comes next. */
  sees(char: string): boolean {
    return this.peek() === char.charCodeAt(0);
  }

  /** Steps over `char` if it comes next. */
  accept(char: string): boolean {
    if (!this.sees(char)) return false;
    this.position++;
    return true;
  }

  /** Steps over any whitespace, and tells whether there was some. */
  skipSpace(): boolean {
    const start = this.position;
    while (isSpace(this.peek())) this.position++;
    return this.position > start;
  }

  /** Steps over any digits, and tells whether there were some. */
  skipDigits(): boolean {
    const start = this.position;
    while (isDigit(this.peek())) this.position++;
    return this.position > start;
  }

  /** Reads a number of up to nine digits with no leading zero: nearly all are, so in one pass. */
  acceptSmallNumber(): number | undefined {
    const { text, position: start } = this;
    let value = 0;
    let end = start;
    for (; end < text.length; end++) {
      const code = text.charCodeAt(end);
      if (!isDigit(code)) break;
      if (end - start === SMALL_DIGITS || (value === 0 && end > start)) return undefined;
      value = value * 10 + (code - ZERO);
    }
    this.position = end;
    return end > start ? value : undefined;
  }

  /** Steps over any letters, digits and hyphens, and tells whether there were some. */
  skipWord(): boolean {
    const start = this.position;
    while (isWordCharacter(this.peek())) this.position++;
    return this.position > start;
  }

  /** The text stepped over since `start`. */
  textFrom(start: number): string {
    return this.text.slice(start, this.position);
  }

  /** The value of the digits stepped over since `start`. */
  numeralFrom(start: number): Numeral {
    let value = 0;
    for (let index = start; index < this.position; index++) {
      value = value * 10 + (this.text.charCodeAt(index) - ZERO);
    }
    return value <= Number.MAX_SAFE_INTEGER ? value : toNumeral(this.textFrom(start));
  }

  fail(reason: string, position = this.position): never {
    throw malformed(this.subject, this.text, position, reason);
  }

  expected(what: string): never {
    const next = this.text.codePointAt(this.position);
    const found = next === undefined ? 'the end' : JSON.stringify(String.fromCodePoint(next));
    return this.fail(`expected ${what}, found ${found}`);
  }

  private peek(): number {
    // Reading past the end gives NaN, which takes the engine off its integer path.
    return this.position < this.text.length ? this.text.charCodeAt(this.position) : END;
  }
}

function isDigit(code: number): boolean {
  return code >= ZERO && code <= NINE;
}

function isWordCharacter(code: number): boolean {
  const isLetter = (code >= 0x61 && code <= 0x7a) || (code >= 0x41 && code <= 0x5a);
  return isLetter || isDigit(code) || code === HYPHEN;
}

function isSpace(code: number): boolean {
  if (code === END || (code > SPACE && code < 0x80)) return false;
  return code === SPACE || WHITESPACE.test(String.fromCharCode(code));
}
