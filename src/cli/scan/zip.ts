import { crc32, inflateRawSync } from 'node:zlib';
import yauzl, { type Entry } from 'yauzl';
import { AdvisoryError } from '../../advisories/input/errors.js';
import { count, formatSize, messageOf } from '../../support/text.js';

const MOST_ENTRIES = 2_000_000;
const MOST_UNPACKED_BYTES = 8 * 2 ** 30;
const BLOCK_BYTES = 256 * 1024;
const STORED = 0;
const DEFLATED = 8;
const LOCAL_HEADER_BYTES = 30;

/** Gives some bytes of a file, or fewer at its end. */
export type ReadAt = (position: number, length: number) => Buffer;

export interface Packed {
  readonly name: string;
  /** @throws {AdvisoryError} */
  unpack(mostBytes: number): Buffer;
}

/** A stream, or a trip through the thread pool, for each of 200,000 small entries costs more than unpacking them. */
function inBlocks(readAt: ReadAt): ReadAt {
  let start = 0;
  let block: Buffer = Buffer.alloc(0);
  return (position, length) => {
    if (position < start || position + length > start + block.length) {
      start = position;
      block = readAt(position, Math.max(length, BLOCK_BYTES));
    }
    return block.subarray(position - start, position - start + length);
  };
}

class Directory extends yauzl.RandomAccessReader {
  constructor(private readonly readAt: ReadAt) {
    super();
  }

  override read(
    target: Buffer,
    offset: number,
    length: number,
    position: number,
    done: (error: Error | null, read?: number) => void,
  ): void {
    done(null, this.readAt(position, length).copy(target, offset));
  }
}

/** The files in a zip. Nothing is written to disk, so their names can do no harm. */
export async function* filesInZip(readAt: ReadAt, size: number): AsyncIterable<Packed> {
  const damaged = (error: unknown) =>
    new AdvisoryError(`the zip file is damaged: ${messageOf(error)}`);
  const zip = await new Promise<yauzl.ZipFile>((resolve, reject) =>
    yauzl.fromRandomAccessReader(
      new Directory(inBlocks(readAt)),
      size,
      { lazyEntries: true, decodeStrings: false, autoClose: false },
      (error, opened) => (error ? reject(damaged(error)) : resolve(opened)),
    ),
  );
  if (zip.entryCount > MOST_ENTRIES)
    throw new AdvisoryError(`it has more than ${count(MOST_ENTRIES, 'file')}`);

  let next: { resolve(entry: Entry): void; reject(error: Error): void };
  zip
    .on('entry', (entry) => next.resolve(entry))
    .on('error', (error) => next.reject(damaged(error)));
  const readData = inBlocks(readAt);
  let unpacked = 0;
  for (let index = 0; index < zip.entryCount; index++) {
    const entry = await new Promise<Entry>((resolve, reject) => {
      next = { resolve, reject };
      zip.readEntry();
    });
    unpacked += entry.uncompressedSize;
    if (unpacked > MOST_UNPACKED_BYTES)
      throw new AdvisoryError(`it unpacks to more than ${formatSize(MOST_UNPACKED_BYTES)}`);
    const name = String(entry.fileName).replaceAll('\\', '/');
    if (!name.endsWith('/'))
      yield { name, unpack: (mostBytes) => unpack(entry, readData, mostBytes) };
  }
}

function unpack(entry: Entry, readAt: ReadAt, mostBytes: number): Buffer {
  const {
    compressionMethod: method,
    compressedSize,
    uncompressedSize: size,
    relativeOffsetOfLocalHeader: offset,
  } = entry;
  if (Math.max(size, compressedSize) > mostBytes)
    throw new AdvisoryError(`the file is larger than ${formatSize(mostBytes)}`);
  if (entry.isEncrypted() || (method !== STORED && method !== DEFLATED))
    throw new AdvisoryError('it is encrypted, or packed in an unusual way; unzip it first');
  try {
    const header = readAt(offset, LOCAL_HEADER_BYTES);
    const start = offset + LOCAL_HEADER_BYTES + header.readUInt16LE(26) + header.readUInt16LE(28);
    const packed = readAt(start, compressedSize);
    const bytes =
      method === STORED
        ? packed
        : inflateRawSync(packed, { maxOutputLength: size + 1, chunkSize: size + 64 });
    if (bytes.length === size && crc32(bytes) === entry.crc32) return bytes;
  } catch {
    // It is cut off, or larger than it says.
  }
  throw new AdvisoryError('it is damaged');
}
