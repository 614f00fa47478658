import { formatSize } from '../../support/text.js';
import { AdvisoryError, type Path } from './errors.js';

const [QUOTE, BACKSLASH, SLASH, STAR, NEWLINE] = Buffer.from('"\\/*\n') as unknown as number[];
const [OPEN_OBJECT, CLOSE_OBJECT, OPEN_LIST, CLOSE_LIST] = Buffer.from(
  '{}[]',
) as unknown as number[];
const PIECES_IN_A_KEY = 16;
const LIST_KEY = /"(rules|vulns)"\s*:\s*$/;
/** In the place of an item that has been taken out. */
const TAKEN = Buffer.from('true');

type Within = 'json' | 'string' | 'escape' | 'slash' | 'line comment' | 'comment' | 'comment star';

/**
 * Takes the objects out of the long list in a JSON file, one at a time, so that the file is never held whole.
 * It checks nothing: each item, and what is left, is parsed afterwards.
 */
export class LongList {
  /** Of the piece that is being gathered. */
  #item: Buffer[] | undefined;
  readonly #rest: Buffer[] = [];
  #held = { item: 0, rest: 0 };
  #within: Within = 'json';
  #depth = 0;
  #list: { readonly path: Path; readonly depth: number; length: number } | undefined;

  constructor(
    private readonly onItem: (bytes: Buffer, path: Path) => void,
    private readonly mostHeld: number,
  ) {}

  static isTaken(item: unknown): boolean {
    return item === true;
  }

  /** The file without those objects. */
  get rest(): Buffer {
    return Buffer.concat([...this.#rest, ...(this.#item ?? [])]);
  }

  write(chunk: Buffer): void {
    let from = 0;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (this.#within !== 'json') {
        this.#within = after(this.#within, byte);
      } else if (byte === QUOTE || byte === SLASH) {
        this.#within = byte === QUOTE ? 'string' : 'slash';
      } else if (byte === OPEN_OBJECT || byte === OPEN_LIST) {
        if (!this.#item) {
          this.#hold(chunk.subarray(from, at));
          from = at;
          this.#open(byte === OPEN_LIST);
        }
        this.#depth++;
      } else if (byte === CLOSE_OBJECT || byte === CLOSE_LIST) {
        this.#depth--;
        if (this.#list && this.#depth < this.#list.depth) this.#list = undefined;
        if (this.#item && this.#list?.depth === this.#depth) {
          this.onItem(Buffer.concat([...this.#item, chunk.subarray(from, at + 1)]), [
            ...this.#list.path,
            this.#list.length++,
          ]);
          this.#item = undefined;
          this.#held.item = 0;
          from = at + 1;
          this.#hold(TAKEN);
        }
      }
    }
    this.#hold(chunk.subarray(from));
  }

  #open(isList: boolean): void {
    if (this.#list?.depth === this.#depth) {
      this.#item = [];
    } else if (isList && this.#depth <= 1) {
      const key = LIST_KEY.exec(
        Buffer.concat(
          this.#rest.slice(-PIECES_IN_A_KEY).map((piece) => piece.subarray(-1000)),
        ).toString(),
      )?.[1];
      if (key || this.#depth === 0)
        this.#list = { path: key ? [key] : [], depth: this.#depth + 1, length: 0 };
    }
  }

  #hold(bytes: Buffer): void {
    const part = this.#item ? 'item' : 'rest';
    this.#held[part] += bytes.length;
    if (this.#held[part] > this.mostHeld)
      throw new AdvisoryError(
        `more than ${formatSize(this.mostHeld)} of it is in one record, or in no list of records`,
      );
    // A copy, so that it keeps no whole chunk alive.
    (this.#item ?? this.#rest).push(this.#item || bytes === TAKEN ? bytes : Buffer.from(bytes));
  }
}

function after(within: Exclude<Within, 'json'>, byte: number | undefined): Within {
  switch (within) {
    case 'string':
      return byte === QUOTE ? 'json' : byte === BACKSLASH ? 'escape' : 'string';
    case 'escape':
      return 'string';
    case 'slash':
      return byte === STAR ? 'comment' : 'line comment';
    case 'line comment':
      return byte === NEWLINE ? 'json' : 'line comment';
    default:
      if (within === 'comment star' && byte === SLASH) return 'json';
      return byte === STAR ? 'comment star' : 'comment';
  }
}
