import { readFile } from 'node:fs/promises';
import { decodeText } from '../../json/decode.js';
import { replaceFile } from '../../support/replace-file.js';
import type { Shelf } from './last-good-copy.js';

export function fileShelf(file: string): Shelf {
  return {
    read: async () => decodeText(await readFile(file)),
    write: (text) => replaceFile(file, text, { mode: 0o600, durable: true }),
  };
}
