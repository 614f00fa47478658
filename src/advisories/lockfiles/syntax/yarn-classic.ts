import { duplicateKey, tooDeep } from '../../../json/errors.js';
import { syntaxError } from '../../../json/json-mistakes.js';
import { JsonScanner } from '../../../json/json-scanner.js';
import { MAX_NESTING } from '../../../json/limits.js';
import { placeAt } from '../../../json/place.js';
import type { JsonObject, JsonValue } from '../../../json/value.js';

const INDENT = 2;
const BARE_WORD = /[^\s",:<>=|#][^\s",:]*/y;
const SIMPLE_STRING = /"[^"\\\r\n]*"/y;
const SPACES = /[ \t]*/y;
const LINE_END = /[ \t]*(?:#[^\r\n]*)?(?:\r\n?|\n|$)/y;

/**
 * Reads the syntax of Yarn 1, where a line is `key value` or `key, key:`, or throws a `JsonError`.
 * Several keys become one, joined by a comma and a space as later versions of Yarn write them.
 */
export function parseYarnClassic(text: string): JsonObject {
  return new ClassicParser(text).parse();
}

class ClassicParser {
  private offset = 0;

  constructor(private readonly text: string) {}

  parse(): JsonObject {
    const root = new Map<string, JsonValue>();
    const open = [root];
    while (this.offset < this.text.length) {
      if (this.skip(LINE_END)) continue;
      const lineStart = this.offset;
      while (this.text[this.offset] === ' ') this.offset++;
      const level = (this.offset - lineStart) / INDENT;
      const parent = open[level];
      if (parent === undefined) throw this.error('unexpected indentation');
      if (level >= MAX_NESTING) throw tooDeep(placeAt(this.text, this.offset));
      open.length = level + 1;

      const start = this.offset;
      const key = this.readKeys();
      if (parent.has(key)) throw duplicateKey(key, placeAt(this.text, start));
      if (this.accept(':') && this.skip(LINE_END)) {
        const child = new Map<string, JsonValue>();
        parent.set(key, child);
        open.push(child);
      } else {
        parent.set(key, this.readWord('a value'));
        if (!this.skip(LINE_END)) throw this.error('expected the end of the line');
      }
    }
    return root;
  }

  private readKeys(): string {
    let keys = this.readWord('a key');
    while (this.accept(',')) keys += `, ${this.readWord('a key')}`;
    return keys;
  }

  private readWord(what: string): string {
    const { text, offset: start } = this;
    let word: string;
    if (this.skip(BARE_WORD)) {
      word = text.slice(start, this.offset);
    } else if (this.skip(SIMPLE_STRING)) {
      word = text.slice(start + 1, this.offset - 1);
    } else if (text[start] === '"') {
      const scanner = new JsonScanner(text);
      scanner.offset = start;
      word = scanner.readString();
      this.offset = scanner.offset;
    } else {
      throw this.error(`expected ${what}`);
    }
    this.skip(SPACES);
    return word;
  }

  private accept(mark: string): boolean {
    if (this.text[this.offset] !== mark) return false;
    this.offset++;
    return this.skip(SPACES);
  }

  private skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.offset;
    const found = pattern.test(this.text);
    if (found) this.offset = pattern.lastIndex;
    return found;
  }

  private error(reason: string): Error {
    return syntaxError(this.text, this.offset, reason);
  }
}
