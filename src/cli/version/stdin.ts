import { decodeText } from '../../json/decode.js';
import { JsonError } from '../../json/errors.js';
import { formatSize } from '../../support/text.js';
import { CliError } from '../terminal.js';
import { isVersionError, type Session } from './session.js';

/** About a million versions. */
const MAX_BYTES = 8 * 2 ** 20;

const LINE_END = /\r\n?|\n/;
const WORD = /[^\s\u0085]+/g;

export async function readText({ host }: Session): Promise<string> {
  const chunks: Uint8Array[] = [];
  let room = MAX_BYTES;
  for await (const chunk of host.stdin) {
    room -= chunk.length;
    if (room < 0) throw new CliError(`stdin is larger than ${formatSize(MAX_BYTES)}`);
    chunks.push(chunk);
  }
  try {
    return decodeText(Buffer.concat(chunks));
  } catch (error) {
    throw error instanceof JsonError ? new CliError(`stdin: ${error.message}`) : error;
  }
}

/** Reads each word of stdin. One that `read` refuses is skipped with a warning, or is fatal. */
export async function readWords<T>(session: Session, read: (word: string) => T): Promise<T[]> {
  const values: T[] = [];
  for (const [index, line] of (await readText(session)).split(LINE_END).entries()) {
    for (const word of line.match(WORD) ?? []) {
      try {
        values.push(read(word));
      } catch (error) {
        if (!isVersionError(error)) throw error;
        const problem = `line ${index + 1}: ${error.message}`;
        if (!session.options.ignoreInvalidVersions) throw new CliError(`stdin: ${problem}`);
        session.warn(`skipped a word on ${problem}`);
      }
    }
  }
  return values;
}
