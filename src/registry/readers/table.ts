import { detached } from '../../support/text.js';
import { keyOfReference, type Reference, type Sent } from './delivery.js';
import { Reader } from './reader.js';

/** In a busy list, a second's disorder is not worth a long walk. */
const MOST_STEPS_BACK = 100;

/** The readers of one reference, by name. */
export interface Audience {
  readonly reference: Reference;
  readonly readers: Map<string, Reader>;
}

/** The readers of one token, linked from the one seen longest ago. */
interface Line {
  readonly token: string | undefined;
  oldest?: Reader;
  newest?: Reader;
  size: number;
}

/** The readers that a server knows. It can tell at once which of them is to go first. */
export class ReaderTable {
  readonly #audiences = new Map<string, Audience>();
  readonly #lines = new Map<string | undefined, Line>();
  /** Each JWT's subject is a token, so there may be too many to look through for the largest. */
  readonly #linesBySize = new Map<number, Set<Line>>();
  #largestSize = 0;
  #size = 0;

  get size(): number {
    return this.#size;
  }

  audiences(): Audience[] {
    return [...this.#audiences.values()];
  }

  find(referenceKey: string, name: string): Reader | undefined {
    return this.#audiences.get(referenceKey)?.readers.get(name);
  }

  has(reader: Reader): boolean {
    return this.find(keyOfReference(reader.reference), reader.name) === reader;
  }

  add(asked: Reference, name: string, sent: Sent, token: string | undefined): Reader {
    const key = keyOfReference(asked);
    let audience = this.#audiences.get(key);
    if (!audience) {
      const reference = {
        platform: detached(asked.platform),
        environment: asked.environment && detached(asked.environment),
        selector: detached(asked.selector),
      };
      audience = { reference, readers: new Map() };
      this.#audiences.set(detached(key), audience);
    }
    const reader = new Reader(audience.reference, detached(name), sent);
    reader.token = token;
    audience.readers.set(reader.name, reader);
    this.#join(reader);
    this.#size++;
    return reader;
  }

  remove(reader: Reader): void {
    const key = keyOfReference(reader.reference);
    const { readers } = this.#audiences.get(key) as Audience;
    readers.delete(reader.name);
    if (readers.size === 0) this.#audiences.delete(key);
    this.#leave(reader, reader.token);
    this.#size--;
  }

  /** Makes a reader the last of its token to go. */
  renew(reader: Reader, formerToken: string | undefined): void {
    if (formerToken !== reader.token) {
      this.#leave(reader, formerToken);
      this.#join(reader);
    } else if (reader.newer) {
      const line = this.#lines.get(reader.token) as Line;
      unlink(line, reader);
      link(line, reader);
    }
  }

  /** The same for a reader that another server has seen, which may be a moment longer ago than the last ones here. */
  sortIn(reader: Reader, formerToken: string | undefined): void {
    this.renew(reader, formerToken);
    const line = this.#lines.get(reader.token) as Line;
    let newer: Reader | undefined;
    for (let steps = 0; steps < MOST_STEPS_BACK; steps++) {
      const { older } = newer ?? reader;
      if (!older || older.seenAt <= reader.seenAt) break;
      newer = older;
    }
    if (!newer) return;
    unlink(line, reader);
    link(line, reader, newer);
  }

  /** Of the token that has most, the one seen longest ago. One that is connected counts as seen now. */
  firstToGo(isConnected: (reader: Reader) => boolean): Reader {
    const [line] = this.#linesBySize.get(this.#largestSize) as Set<Line>;
    const { size } = line as Line;
    for (let passed = 0; ; passed++) {
      const oldest = line?.oldest as Reader;
      if (passed === size || !isConnected(oldest)) return oldest;
      this.renew(oldest, oldest.token);
    }
  }

  #join(reader: Reader): void {
    const line = this.#lines.get(reader.token) ?? { token: reader.token, size: 0 };
    this.#lines.set(reader.token, line);
    link(line, reader);
    this.#resize(line, line.size + 1);
  }

  #leave(reader: Reader, token: string | undefined): void {
    const line = this.#lines.get(token) as Line;
    unlink(line, reader);
    this.#resize(line, line.size - 1);
  }

  #resize(line: Line, size: number): void {
    const peers = this.#linesBySize.get(line.size);
    peers?.delete(line);
    if (peers?.size === 0) this.#linesBySize.delete(line.size);
    line.size = size;
    if (size === 0) this.#lines.delete(line.token);
    else this.#linesBySize.set(size, (this.#linesBySize.get(size) ?? new Set()).add(line));
    if (size > this.#largestSize || !this.#linesBySize.has(this.#largestSize))
      this.#largestSize = size;
  }
}

/** Puts a reader before another or, by default, last. */
function link(line: Line, reader: Reader, newer?: Reader): void {
  const older = newer ? newer.older : line.newest;
  reader.older = older;
  reader.newer = newer;
  if (older) older.newer = reader;
  else line.oldest = reader;
  if (newer) newer.older = reader;
  else line.newest = reader;
}

function unlink(line: Line, reader: Reader): void {
  const { older, newer } = reader;
  if (older) older.newer = newer;
  else line.oldest = newer;
  if (newer) newer.older = older;
  else line.newest = older;
  reader.older = undefined;
  reader.newer = undefined;
}
