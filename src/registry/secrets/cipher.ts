// AES-256-GCM with random nonces. What a box belongs to is its associated data, so it opens nowhere else.

import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';

const ALGORITHM = 'aes-256-gcm';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;
/** A box tells the length of its text only to within this. */
const PADDING_BYTES = 64;
const END_OF_TEXT = 0x80;

export const KEY_BYTES = 32;

export function seal(key: Buffer, plain: Buffer, place: string): string {
  const padded = Buffer.alloc(PADDING_BYTES * Math.ceil((plain.length + 1) / PADDING_BYTES));
  padded[plain.copy(padded)] = END_OF_TEXT;
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv(ALGORITHM, key, nonce).setAAD(Buffer.from(place));
  return Buffer.concat([
    nonce,
    cipher.update(padded),
    cipher.final(),
    cipher.getAuthTag(),
  ]).toString('base64url');
}

/** Nothing if it was sealed with another key or for another place, or has been changed. */
export function unseal(key: Buffer, sealed: string, place: string): Buffer | undefined {
  const box = Buffer.from(sealed, 'base64url');
  try {
    const decipher = createDecipheriv(ALGORITHM, key, box.subarray(0, NONCE_BYTES), {
      authTagLength: TAG_BYTES,
    });
    decipher.setAAD(Buffer.from(place)).setAuthTag(box.subarray(-TAG_BYTES));
    const padded = Buffer.concat([
      decipher.update(box.subarray(NONCE_BYTES, -TAG_BYTES)),
      decipher.final(),
    ]);
    return padded.subarray(0, padded.lastIndexOf(END_OF_TEXT));
  } catch {
    return undefined;
  }
}
