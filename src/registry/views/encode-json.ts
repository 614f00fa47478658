import { printInto } from '../../json/print.js';
import { joined, Writer } from '../../json/writer.js';
import type { Task } from '../../support/task.js';

/** @param data A message, as `printInto` takes it. */
export function* encodeJson(data: unknown): Task<Buffer> {
  const out = new Writer();
  yield* printInto(out, data);
  return yield* bufferOf(out.finish());
}

export function* bufferOf(parts: readonly Uint8Array[]): Task<Buffer> {
  return Buffer.from((yield* joined(parts)).buffer);
}
