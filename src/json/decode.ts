import { JsonError } from './errors.js';
import { placeAt } from './place.js';

type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be';

const HINT = 'save the file as UTF-8';
const SAMPLE_BYTES = 1024;

/** Reads UTF-8 or UTF-16, with or without a byte-order mark. Code pages are never guessed at. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = detectEncoding(bytes);
  const decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
  try {
    return withoutMark(decoder.decode(bytes));
  } catch {
    throw encoding === 'utf-8' ? invalidUtf8(bytes) : invalidUtf16(bytes, encoding);
  }
}

/** A file that went through two converters can have two marks. */
function withoutMark(text: string): string {
  return text.replace(/^\uFEFF+/, '');
}

function detectEncoding(bytes: Uint8Array): Encoding {
  const [first, second, third, fourth] = bytes;
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0)) {
    throw new JsonError('invalid_encoding', `the text is UTF-32 or binary data; ${HINT}`);
  }
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';

  if (!bytes.subarray(0, SAMPLE_BYTES).includes(0)) return 'utf-8';
  // Punctuation is ASCII, which UTF-16 pairs with a NUL. One stray NUL is not evidence enough.
  let little = 0;
  let big = 0;
  for (let index = 1; index < Math.min(bytes.length, SAMPLE_BYTES); index += 2) {
    if (bytes[index] === 0 && bytes[index - 1] !== 0) little++;
    if (bytes[index] !== 0 && bytes[index - 1] === 0) big++;
  }
  if (Math.max(little, big) < 2) return 'utf-8';
  return little > big ? 'utf-16le' : 'utf-16be';
}

// A strict decoder does not say where it failed. A lenient one first departs from its input there.

function invalidUtf8(bytes: Uint8Array): JsonError {
  const encoder = new TextEncoder();
  const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
  const departure = encoder
    .encode(decoder.decode(bytes))
    .findIndex((byte, index) => byte !== bytes[index]);
  // Streaming holds back a character that has only begun.
  const valid = decoder.decode(bytes.subarray(0, departure), { stream: true });
  const byte = bytes[encoder.encode(valid).length] ?? 0;
  return invalidAfter(valid, `byte 0x${byte.toString(16).toUpperCase()} is not valid UTF-8`);
}

function invalidUtf16(bytes: Uint8Array, encoding: Encoding): JsonError {
  const text = new TextDecoder(encoding, { ignoreBOM: true }).decode(bytes);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  let length = 0;
  while (
    2 * length + 1 < bytes.length &&
    view.getUint16(2 * length, encoding === 'utf-16le') === text.charCodeAt(length)
  ) {
    length++;
  }
  return invalidAfter(text.slice(0, length), 'half a character is not valid UTF-16');
}

function invalidAfter(valid: string, cause: string): JsonError {
  const text = withoutMark(valid);
  return new JsonError('invalid_encoding', `${cause}; ${HINT}`, placeAt(text, text.length));
}
