import { excerpt } from '../../../json/errors.js';
import { syntaxError } from '../../../json/json-mistakes.js';

/** In place of a column: the text or the document is over. */
export const END = -1;

const DOCUMENT_MARKER = /(?:---|\.\.\.)(?=\s|$)/y;
const BLOCK_HEADER = /^[|>][-+\d]{0,2}(?:$|[ \t])/;
const NOT_PLAIN = /^(?:[,[\]{}&*!|>%@`#]|[-?:](?:\s|$)|$)/;
const COLON = /:(?:[ \t]|$)/;
const COMMENT = /[ \t]#/;
const FLOW_WORD_END = /[\n,[\]{}]|:\s|[ \t]#|$/g;
const QUOTE_OR_ESCAPE = { '"': /\\.|"/gs, "'": /''?/g };
const ESCAPE = /\\(?:x[\da-fA-F]{2}|u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}|.)/g;
const ESCAPED: Readonly<Record<string, string>> = {
  0: '\0',
  a: '\x07',
  b: '\b',
  t: '\t',
  n: '\n',
  v: '\v',
  f: '\f',
  r: '\r',
  e: '\x1b',
  N: '\x85',
  _: '\xa0',
  L: '\u2028',
  P: '\u2029',
};

/**
 * A cursor over the tokens of YAML. A scalar of several lines comes back with single spaces between
 * them: in a lockfile, only a deprecation notice is that long.
 */
export class YamlScanner {
  readonly text: string;
  offset = 0;
  private lineStart = 0;
  /** Where the first token of the current line is. */
  private firstToken = 0;

  constructor(text: string) {
    this.text = text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
  }

  get startsLine(): boolean {
    return this.offset === this.firstToken;
  }

  /** Moves past white space and comments, and gives the column there, from 0. */
  nextColumn(): number {
    const { text } = this;
    let tab: number | undefined;
    let isNewLine = this.offset === this.lineStart;
    for (; this.offset < text.length; this.offset++) {
      const character = text[this.offset];
      if (character === ' ') continue;
      if (character === '\n') {
        this.lineStart = this.offset + 1;
        isNewLine = true;
        tab = undefined;
      } else if (character === '\t') {
        tab = this.offset;
      } else if (character === '#') {
        this.offset = this.lineEnd() - 1;
      } else {
        if (isNewLine && tab !== undefined) throw this.error('YAML is indented with spaces', tab);
        if (isNewLine) this.firstToken = this.offset;
        return this.isAtDocumentMarker() ? END : this.offset - this.lineStart;
      }
    }
    return END;
  }

  acceptDocumentMarker(): boolean {
    if (!this.isAtDocumentMarker()) return false;
    this.offset += '---'.length;
    return true;
  }

  /** Moves past a bracket, a comma or a colon, if it comes next. */
  accept(mark: string): boolean {
    if (this.nextColumn() === END || this.text[this.offset] !== mark) return false;
    this.offset++;
    return true;
  }

  /** A dash, question mark or colon means something only before white space. */
  isAtIndicator(mark: string): boolean {
    return this.text[this.offset] === mark && this.text.charAt(this.offset + 1).trim() === '';
  }

  acceptIndicator(mark: string): boolean {
    if (!this.isAtIndicator(mark)) return false;
    this.offset++;
    return true;
  }

  isAtKey(): boolean {
    const start = this.offset;
    const isKey = this.readKey() !== undefined;
    this.offset = start;
    return isKey;
  }

  /** Reads a key and its colon. If there is none, the cursor stays. */
  readKey(): string | undefined {
    const start = this.offset;
    const quoted = this.readQuoted(END);
    if (quoted !== undefined) {
      while (this.text[this.offset] === ' ') this.offset++;
      if (this.acceptIndicator(':')) return quoted;
      this.offset = start;
      return undefined;
    }
    const line = this.text.slice(start, this.lineEnd());
    const colon = line.search(COLON);
    const key = line.slice(0, colon);
    if (colon === -1 || NOT_PLAIN.test(key) || COMMENT.test(key)) return undefined;
    this.offset += colon + 1;
    return key.trimEnd();
  }

  /** Reads a scalar, with any further lines of it that are indented more than `parent`. */
  readScalar(parent: number): string {
    const quoted = this.readQuoted(parent);
    if (quoted !== undefined) return quoted;
    const start = this.offset;
    const line = this.text.slice(start, this.lineEnd());
    if (BLOCK_HEADER.test(line)) return this.readBlockScalar(parent);
    this.checkPlain(line, start);
    let scalar = this.readPlainLine(line);
    while (this.nextColumn() > parent) {
      scalar += ` ${this.readPlainLine(this.text.slice(this.offset, this.lineEnd()))}`;
    }
    return scalar;
  }

  readFlowScalar(parent: number): string {
    if (this.nextColumn() === END) throw this.error('a bracket is never closed');
    const quoted = this.readQuoted(parent);
    if (quoted !== undefined) return quoted;
    const start = this.offset;
    FLOW_WORD_END.lastIndex = start;
    this.offset = FLOW_WORD_END.exec(this.text)?.index ?? start;
    const scalar = this.text.slice(start, this.offset).trimEnd();
    this.checkPlain(scalar, start);
    return scalar;
  }

  error(reason: string, offset = this.offset): Error {
    return syntaxError(this.text, offset, reason);
  }

  private readPlainLine(line: string): string {
    const comment = line.search(COMMENT);
    const scalar = comment === -1 ? line : line.slice(0, comment);
    if (COLON.test(scalar)) throw this.error('unexpected mapping; check the indentation');
    this.offset += line.length;
    return scalar.trimEnd();
  }

  private checkPlain(scalar: string, start: number): void {
    if (!NOT_PLAIN.test(scalar)) return;
    const reason = /^[&*!]/.test(scalar)
      ? 'anchors, aliases and tags are not read in a lockfile'
      : `expected a value, found ${excerpt(this.text.charAt(start))}`;
    throw this.error(reason, start);
  }

  private readBlockScalar(parent: number): string {
    const lines: string[] = [];
    this.offset = this.lineEnd();
    while (this.offset < this.text.length) {
      const end = this.lineEnd(this.offset + 1);
      const line = this.text.slice(this.offset + 1, end);
      if (!isWithin(line, parent)) break;
      lines.push(line);
      this.offset = end;
    }
    return joinLines(lines);
  }

  private readQuoted(parent: number): string | undefined {
    const { text, offset: start } = this;
    const mark = text[start];
    if (mark !== '"' && mark !== "'") return undefined;
    const pattern = QUOTE_OR_ESCAPE[mark];
    pattern.lastIndex = start + 1;
    let found = pattern.exec(text);
    while (found && found[0] !== mark) found = pattern.exec(text);
    if (!found) throw this.error('this string is never closed');

    let body = text.slice(start + 1, found.index);
    if (body.includes('\n')) {
      const lines = body.split('\n');
      // Or a lost quotation mark would swallow the entries up to the next one.
      if (!lines.slice(1).every((line) => isWithin(line, Math.max(parent, 0)))) {
        throw this.error('this string is never closed');
      }
      body = joinLines(lines);
    }
    this.offset = found.index + 1;
    return mark === "'" ? body.replaceAll("''", "'") : body.replace(ESCAPE, readEscape);
  }

  private isAtDocumentMarker(): boolean {
    if (this.offset !== this.lineStart) return false;
    DOCUMENT_MARKER.lastIndex = this.offset;
    return DOCUMENT_MARKER.test(this.text);
  }

  private lineEnd(from = this.offset): number {
    const end = this.text.indexOf('\n', from);
    return end === -1 ? this.text.length : end;
  }
}

function isWithin(line: string, parent: number): boolean {
  const indent = line.search(/[^ ]/);
  return indent === -1 || indent > parent;
}

function joinLines(lines: readonly string[]): string {
  return lines
    .map((line) => line.trim())
    .filter(Boolean)
    .join(' ');
}

function readEscape(sequence: string): string {
  if (sequence.length > 2) return String.fromCodePoint(Number.parseInt(sequence.slice(2), 16));
  return ESCAPED[sequence.charAt(1)] ?? sequence.charAt(1);
}
