import { count, formatSize } from '../../support/text.js';
import { LockfileError } from './lockfile.js';

export const MAX_LOCKFILE_BYTES = 64 * 1024 * 1024;

/** Bounds the memory that parsing takes. A real lockfile of the greatest size has under 4 million. */
const MAX_ITEMS = 6_000_000;
const ITEM_MARKS = ['\n', '\r', ',', '[', '{'];

export function checkBytes(bytes: Uint8Array): void {
  if (bytes.length > MAX_LOCKFILE_BYTES) {
    throw new LockfileError(`the file is larger than ${formatSize(MAX_LOCKFILE_BYTES)}`);
  }
}

export function checkItems(text: string): void {
  if (text.length <= MAX_ITEMS) return;
  let items = 0;
  for (const mark of ITEM_MARKS) {
    for (let at = text.indexOf(mark); at !== -1; at = text.indexOf(mark, at + 1)) {
      if (mark === '\r' && text[at + 1] === '\n') continue;
      if (++items > MAX_ITEMS) {
        const most = count(MAX_ITEMS, 'line');
        throw new LockfileError(`the file has more than ${most}, commas and opening brackets`);
      }
    }
  }
}
