import { createReadStream } from 'node:fs';
import { getSystemErrorMap } from 'node:util';
import { decodeText } from '../json/decode.js';
import { JsonError, tooLarge } from '../json/errors.js';
import { MAX_DOCUMENT_BYTES } from '../json/limits.js';
import { formatOfFile, parseDocument } from '../json/read.js';
import { type Source, sourceOfText } from '../json/source/source.js';
import type { JsonObject } from '../json/value.js';
import { type DraftOptions, replaceFile } from '../support/replace-file.js';
import { CliError } from './terminal.js';

export const STDIN = '-';

export function nameOf(file: string): string {
  return file === STDIN ? 'stdin' : file;
}

export interface DocumentFile {
  readonly content: JsonObject;
  readonly source: Source;
  /** Gives a text the line ends and the byte-order mark of this file. */
  dress(text: string): string;
}

export async function readDocumentFile(
  file: string,
  limit = MAX_DOCUMENT_BYTES,
): Promise<JsonObject> {
  return (await openDocumentFile(file, limit)).content;
}

export function openDocumentFile(file: string, limit = MAX_DOCUMENT_BYTES): Promise<DocumentFile> {
  return aboutFile(file, async () => {
    const bytes = await readUpTo(file, limit);
    const format = formatOfFile(file);
    if (bytes.length > limit) throw tooLarge('as received');
    const written = decodeText(bytes);
    const content = await parseDocument({ format, text: written });
    const mark = bytes[0] === 0xef ? '\uFEFF' : '';
    const end = /\r\n|\r|\n/.exec(written)?.[0] ?? '\n';
    return {
      content,
      source: sourceOfText(written, format),
      dress: (text) => mark + text.replaceAll('\n', end),
    };
  });
}

export function writeAtomically(
  file: string,
  text: string | AsyncIterable<string>,
  options?: DraftOptions,
): Promise<void> {
  return aboutFile(file, () => replaceFile(file, text, options));
}

/** Stops soon after `limit` bytes: enough to tell that a file is too large, however large it is. */
export async function readUpTo(file: string, limit: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of file === STDIN ? process.stdin : createReadStream(file)) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > limit) break;
  }
  return Buffer.concat(chunks);
}

/** Does some work on a file, and puts the file's name before what the system or a parser says. */
export async function aboutFile<Result>(
  file: string,
  work: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    const [, systemReason] = getSystemErrorMap().get((error as { errno: number }).errno) ?? [];
    const reason = error instanceof JsonError ? error.message : systemReason;
    if (reason === undefined) throw error;
    throw new CliError(`${nameOf(file)}: ${reason}`);
  }
}
