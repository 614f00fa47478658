import { Pieces } from '../../json/pieces.js';
import { printInto } from '../../json/print.js';
import type { Task } from '../../support/task.js';

/** @param data A message, as `printInto` takes it. */
export function* encodeJson(data: unknown, out = new Pieces()): Task<Buffer> {
  yield* printInto(out, data);
  return yield* encode(out.finish());
}

/** The buffer is its own: a slice of a shared block would keep all of that in a cache, uncounted. */
export function* encode(parts: readonly (string | Buffer)[]): Task<Buffer> {
  let size = 0;
  for (const part of parts) {
    size += Buffer.byteLength(part);
    if (parts.length > 1) yield;
  }
  const bytes = Buffer.allocUnsafeSlow(size);
  let offset = 0;
  for (const part of parts) {
    offset += typeof part === 'string' ? bytes.write(part, offset) : part.copy(bytes, offset);
    if (parts.length > 1) yield;
  }
  return bytes;
}

const BYTES_PER_SLICE = 256 * 1024;

/** Views of a buffer, each quick to copy or to hash. */
export function slicesOf(bytes: Buffer): Buffer[] {
  return Array.from({ length: Math.ceil(bytes.length / BYTES_PER_SLICE) }, (_, index) =>
    bytes.subarray(index * BYTES_PER_SLICE, (index + 1) * BYTES_PER_SLICE),
  );
}
