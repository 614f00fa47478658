import type { State } from './source.js';

/** Where a copy is kept. A write must replace the old text whole, or not at all. */
export interface Shelf {
  read(): Promise<string | null>;
  write(text: string): Promise<void>;
}

const FORMAT = 1;

export function encodeCopy(subject: string, state: State): string {
  return JSON.stringify({ format: FORMAT, subject, state, checksum: checksumOf(state) });
}

/** Gives nothing for a copy that is damaged, of another reference, or of a newer format. */
export function decodeCopy(subject: string, text: string | null): State | undefined {
  try {
    const copy = JSON.parse(text?.trim() ?? '');
    const isGood =
      copy.format === FORMAT &&
      copy.subject === subject &&
      copy.checksum === checksumOf(copy.state);
    return isGood ? copy.state : undefined;
  } catch {
    return undefined;
  }
}

/** FNV-1a. It guards against accidents only, and browsers offer no hash outside HTTPS. */
function checksumOf({ store, revision, id, etag, text }: State): number {
  const all = JSON.stringify([store, revision, id, etag, text]);
  let hash = 0x811c9dc5;
  for (let index = 0; index < all.length; index++)
    hash = Math.imul(hash ^ all.charCodeAt(index), 0x01000193);
  return hash >>> 0;
}
