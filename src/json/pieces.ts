/** Long enough to be cheap to handle, and short enough to encode or hash without a stall. */
export const PIECE_LENGTH = 64 * 1024;

/** Cuts a text into pieces, never between the halves of a character. */
export function* piecesOf(text: string): Iterable<string> {
  for (let start = 0; start < text.length; ) {
    const end =
      start + PIECE_LENGTH + Number((text.codePointAt(start + PIECE_LENGTH - 1) ?? 0) > 0xffff);
    yield text.slice(start, end);
    start = end;
  }
}

/** Text that may grow too long to handle as one string. */
export class Pieces {
  readonly #done: string[] = [];
  #doneLength = 0;
  #rest = '';

  /** @param onPiece Told the length of each finished piece, and may throw to stop the writer. */
  constructor(private readonly onPiece?: (length: number) => void) {}

  get length(): number {
    return this.#doneLength + this.#rest.length;
  }

  write(text: string): void {
    if (text.length > 2 * PIECE_LENGTH) {
      for (const piece of piecesOf(text)) this.write(piece);
      return;
    }
    this.#rest += text;
    if (this.#rest.length >= PIECE_LENGTH) this.#finishPiece();
  }

  finish(): string[] {
    if (this.#rest !== '') this.#finishPiece();
    return this.#done;
  }

  #finishPiece(): void {
    // Reading a character makes V8 join the thousands of parts that it would otherwise keep alive.
    this.#rest.charCodeAt(0);
    this.#done.push(this.#rest);
    this.#doneLength += this.#rest.length;
    this.onPiece?.(this.#rest.length);
    this.#rest = '';
  }
}
