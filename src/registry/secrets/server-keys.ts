import { hkdfSync, randomBytes } from 'node:crypto';
import { open, readFile } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { StemmaError } from '../../core/errors.js';
import { decodeText } from '../../json/decode.js';
import { KEY_BYTES } from './cipher.js';

const SHORTEST_KEY = 32;

export interface KeyOptions {
  /** The key that guards secrets, or several, separated by commas. By default `STEMMA_SECRET_KEY`. */
  readonly secretKey?: string;
  /** A file that has those instead. By default `STEMMA_SECRET_KEY_FILE`. */
  readonly secretKeyFile?: string;
}

export interface ServerKey {
  /** Names it in messages, and tells nothing of it. */
  readonly id: string;
  readonly bytes: Buffer;
}

export function newKeyText(): string {
  return `stemmakey_${randomBytes(KEY_BYTES).toString('base64url')}`;
}

export function noKey(reason: string): StemmaError {
  return new StemmaError('no_key', reason);
}

/** Where a server finds its keys. A file is read at each use, so mending it takes no restart. */
export class ServerKeys {
  #text: string | undefined;
  readonly #file: string | undefined;
  /** For a SQLite store when no key is given: the file beside it. */
  readonly #ownFile: string | undefined;

  constructor({ db, secretKey, secretKeyFile }: KeyOptions & { readonly db: string }) {
    const env = (secretKey ?? secretKeyFile) === undefined ? process.env : {};
    // Compose files pass a variable that is not set as an empty one.
    this.#text = (secretKey ?? env.STEMMA_SECRET_KEY) || undefined;
    this.#file = (secretKeyFile ?? env.STEMMA_SECRET_KEY_FILE) || undefined;
    if (this.#text ?? this.#file) return;
    if (db === ':memory:') this.#text = newKeyText();
    else if (!db.includes('://')) this.#ownFile = `${db}.key`;
  }

  /** Whether it would make a key for a store that has none. */
  get canMake(): boolean {
    return this.#ownFile !== undefined;
  }

  /** What to do about a key that is missing. */
  get advice(): string {
    if (this.#ownFile)
      return `put that key in the file ${basename(this.#ownFile)} beside the store, or set STEMMA_SECRET_KEY`;
    return this.#file
      ? 'put it in the file that STEMMA_SECRET_KEY_FILE names'
      : 'set STEMMA_SECRET_KEY';
  }

  /** The first is the one to wrap with. */
  async read(): Promise<ServerKey[]> {
    if (this.#text && this.#file)
      throw noKey('both STEMMA_SECRET_KEY and STEMMA_SECRET_KEY_FILE are set; keep one');
    const texts = (this.#text ?? (await this.#readFile())).split(/[\s,]+/).filter(Boolean);
    if (texts.some(({ length }) => length < SHORTEST_KEY))
      throw noKey(
        `a secret key has at least ${SHORTEST_KEY} characters; "stemma secret keygen" prints one`,
      );
    return texts.map(keyOf);
  }

  /** Makes the file beside the store, and gives its name. Call it only for a store that has no data key. */
  async make(): Promise<string> {
    const file = this.#ownFile as string;
    try {
      // Appending loses nothing if two come at once, and mends a file that a crash left empty.
      await writeDurably(file, 'a', `${newKeyText()}\n`);
      await writeDurably(dirname(file), 'r').catch(() => {});
    } catch (cause) {
      throw new StemmaError(
        'no_key',
        `cannot write ${basename(file)} beside the store; set STEMMA_SECRET_KEY`,
        undefined,
        { cause },
      );
    }
    return basename(file);
  }

  async #readFile(): Promise<string> {
    const file = this.#file ?? this.#ownFile;
    try {
      return file ? decodeText(await readFile(file)) : '';
    } catch (cause) {
      const { code = 'not text' } = cause as NodeJS.ErrnoException;
      if (code === 'ENOENT' && this.#ownFile) return '';
      throw new StemmaError(
        'no_key',
        `cannot read the file of the secret key (${code}); ${this.advice}`,
        undefined,
        { cause },
      );
    }
  }
}

function keyOf(text: string): ServerKey {
  const derive = (purpose: string, length: number) =>
    Buffer.from(hkdfSync('sha256', text, '', `stemma ${purpose}`, length));
  return { id: derive('key id', 4).toString('hex'), bytes: derive('wrapping key', KEY_BYTES) };
}

/** With no text, it makes a folder's list of files durable, where the system can. */
async function writeDurably(path: string, flags: string, text?: string): Promise<void> {
  const handle = await open(path, flags, 0o600);
  try {
    if (text) await handle.writeFile(text);
    await handle.sync();
  } finally {
    await handle.close();
  }
}
