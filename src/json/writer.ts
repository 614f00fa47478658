import type { Task } from '../support/task.js';

/** Long enough to be cheap to handle, and short enough to copy or hash without a stall. */
export const PIECE_BYTES = 64 * 1024;

const LONGEST_BY_HAND = 200;
const MOST_SPARE_BUFFERS = 4;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
/** Making a buffer takes longer than printing most values. */
const spare: Uint8Array[] = [];

/** UTF-8 that may grow too long to handle at once. Each piece holds whole characters. */
export class Writer {
  readonly #pieces: Uint8Array[] = [];
  #piecesLength = 0;
  readonly #buffer = spare.pop() ?? new Uint8Array(PIECE_BYTES);
  #used = 0;

  /** @param onPiece Told the size of each finished piece, and may throw to stop the writing. */
  constructor(private readonly onPiece?: (bytes: number) => void) {}

  get length(): number {
    return this.#piecesLength + this.#used;
  }

  /** One ASCII character. */
  mark(character: string): void {
    if (this.#used === PIECE_BYTES) this.#flush();
    this.#buffer[this.#used++] = character.charCodeAt(0);
  }

  text(text: string): void {
    if (!this.#copyPlain(text, false)) this.bytes(encoder.encode(text));
  }

  /** As a JSON string. */
  quoted(text: string): void {
    if (!this.#copyPlain(text, true)) this.bytes(encoder.encode(JSON.stringify(text)));
  }

  /** A text of any length, escaped a piece at a time. */
  *escaped(text: string, escapePiece: (piece: string) => string): Task<void> {
    for (let start = 0, end = 0; start < text.length; start = end) {
      if (start > 0) yield;
      end = endOfPiece(text, start);
      this.text(escapePiece(text.slice(start, end)));
    }
  }

  /** They must never change, as a long run is kept rather than copied. */
  bytes(bytes: Uint8Array): void {
    if (this.#used + bytes.length > PIECE_BYTES) this.#flush();
    if (bytes.length > PIECE_BYTES) {
      this.#add(bytes);
    } else {
      this.#buffer.set(bytes, this.#used);
      this.#used += bytes.length;
    }
  }

  /** Ends the writing. */
  finish(): Uint8Array[] {
    this.#flush();
    if (spare.length < MOST_SPARE_BUFFERS) spare.push(this.#buffer);
    return this.#pieces;
  }

  /** Ends the writing, and gives the text. */
  *finishAsText(): Task<string> {
    const rest = decoder.decode(this.#buffer.subarray(0, this.#used));
    this.#used = 0;
    const texts: string[] = [];
    for (const piece of this.finish()) {
      texts.push(decoder.decode(piece));
      yield;
    }
    return texts.length === 0 ? rest : [...texts, rest].join('');
  }

  /** Most texts are short ASCII with nothing to escape, and a loop beats a call into the system. */
  #copyPlain(text: string, isQuoted: boolean): boolean {
    if (text.length > LONGEST_BY_HAND) return false;
    if (this.#used + text.length + 2 > PIECE_BYTES) this.#flush();
    const buffer = this.#buffer;
    let at = this.#used;
    if (isQuoted) buffer[at++] = QUOTE;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code < 0x20 || code > 0x7e || code === QUOTE || code === BACKSLASH) return false;
      buffer[at++] = code;
    }
    if (isQuoted) buffer[at++] = QUOTE;
    this.#used = at;
    return true;
  }

  #flush(): void {
    if (this.#used > 0) this.#add(this.#buffer.slice(0, this.#used));
    this.#used = 0;
  }

  #add(piece: Uint8Array): void {
    this.#pieces.push(piece);
    this.#piecesLength += piece.length;
    this.onPiece?.(piece.length);
  }
}

/** No piece of a text ends between the halves of a character. */
export function endOfPiece(text: string, start: number): number {
  return start + PIECE_BYTES + Number((text.codePointAt(start + PIECE_BYTES - 1) ?? 0) > 0xffff);
}

/** Views of some bytes, each a piece long. */
export function* piecesOf(bytes: Uint8Array): Iterable<Uint8Array> {
  for (let start = 0; start < bytes.length; start += PIECE_BYTES)
    yield bytes.subarray(start, start + PIECE_BYTES);
}

export function* joined(parts: readonly Uint8Array[]): Task<Uint8Array> {
  const [only] = parts;
  // A view of something larger would keep all of that in a cache, uncounted.
  if (only && parts.length === 1 && only.length === only.buffer.byteLength) return only;
  const whole = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  let offset = 0;
  for (const part of parts) {
    for (const piece of piecesOf(part)) {
      whole.set(piece, offset);
      offset += piece.length;
      yield;
    }
  }
  return whole;
}
