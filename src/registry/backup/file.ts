import { createReadStream } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { MAX_COMMIT_BYTES } from '../../core/limits.js';
import type { TokenState } from '../../store/tokens.js';
import { LineTooLongError, splitLines } from '../../support/lines.js';
import { messageOf } from '../../support/text.js';
import { BackupError, type BackupPart, readBackup } from './format.js';

type Bytes = AsyncIterable<Buffer>;

/** Reads a backup as it may have been kept: gzipped, or recoded by a Windows shell or an editor. */
export async function* readBackupFile(file: string): AsyncIterable<BackupPart> {
  try {
    yield* readBackup(splitLines(decode(unzip(createReadStream(file))), MAX_COMMIT_BYTES));
  } catch (error) {
    const isZlib = String((error as NodeJS.ErrnoException).code).startsWith('Z_');
    if (!isZlib && !(error instanceof LineTooLongError) && !(error instanceof BackupError))
      throw error;
    const prefix = error instanceof BackupError ? '' : 'the backup is damaged: ';
    throw new BackupError(`${file}: ${prefix}${messageOf(error)}`);
  }
}

/** Reads a backup to its end, and gives all of it but the commits. */
export async function verifyBackupFile(
  file: string,
): Promise<{ revision: number; forgottenAt: number; access: TokenState }> {
  const summary = { revision: 0, forgottenAt: 0, access: { version: 0, tokens: [] } };
  for await (const part of readBackupFile(file)) {
    if ('revision' in part || 'access' in part) Object.assign(summary, part);
  }
  return summary;
}

async function* unzip(bytes: Bytes): Bytes {
  const [mark, all] = await peek(bytes);
  // A failure reaches the reader through the last stream, so the callback has nothing to do.
  yield* mark === 0x1f8b ? pipeline(Readable.from(all), createGunzip(), () => {}) : all;
}

async function* decode(bytes: Bytes): AsyncIterable<string> {
  const [mark, all] = await peek(bytes);
  const isLittle = mark === 0xfffe || mark === 0x7b00;
  const isBig = mark === 0xfeff || mark === 0x007b;
  const decoder = new TextDecoder(isLittle ? 'utf-16le' : isBig ? 'utf-16be' : 'utf-8');
  for await (const chunk of all) yield decoder.decode(chunk, { stream: true });
  yield decoder.decode();
}

/** The first two bytes, and the stream with them still in it. */
async function peek(bytes: Bytes): Promise<[number | undefined, Bytes]> {
  const rest = bytes[Symbol.asyncIterator]();
  const { value: first = Buffer.alloc(0) } = await rest.next();
  async function* all(): Bytes {
    try {
      yield first;
      yield* { [Symbol.asyncIterator]: () => rest };
    } finally {
      await rest.return?.();
    }
  }
  return [first.length < 2 ? undefined : first.readUInt16BE(), all()];
}
