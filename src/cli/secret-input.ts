// Getting the value of a secret from a person, a pipe or a file. No message here quotes any of it.

import { MAX_SECRET_BYTES } from '../core/model/secrets.js';
import { decodeText } from '../json/decode.js';
import { formatSize } from '../support/text.js';
import { aboutFile, nameOf, readUpTo, STDIN } from './files.js';
import { CliError, tell } from './terminal.js';

/** As UTF-16 with CRLF, one byte of a value can take four. */
const MOST_BYTES = 4 * MAX_SECRET_BYTES + 2;

export interface InputOptions {
  readonly fromFile?: string;
  readonly exact?: boolean;
  readonly allowEmpty?: boolean;
}

/** @param key Names the secret in the question. */
export async function readSecretValue(key: string, options: InputOptions): Promise<string> {
  const { fromFile = STDIN, exact, allowEmpty } = options;
  const text = fromFile === STDIN && process.stdin.isTTY ? await ask(key) : await read(fromFile);
  const value = exact ? text : withUsualLineEnds(text);
  // Most often a variable that was not set, or a command before the pipe that has failed.
  if (value === '' && !allowEmpty)
    throw new CliError('the value is empty, so nothing was saved; to mean that, add --allow-empty');
  if (!exact && /^\s|[^\S\n]\n?$/.test(value))
    tell('warning: the value starts or ends with white space, which is kept');
  return value;
}

/** `echo` and editors end a line, or add blank ones, and that is no part of a password. A key in PEM needs its last line end. */
function withUsualLineEnds(text: string): string {
  const lines = text.replace(/\r\n?/g, '\n');
  const end = lines.indexOf('\n', lines.trimEnd().length);
  if (end < 0) return lines;
  return lines.slice(0, lines.indexOf('\n') < end ? end + 1 : end);
}

async function read(file: string): Promise<string> {
  const bytes = await aboutFile(file, () => readUpTo(file, MOST_BYTES));
  if (bytes.length > MOST_BYTES)
    throw new CliError(`${nameOf(file)}: a secret has at most ${formatSize(MAX_SECRET_BYTES)}`);
  try {
    const text = decodeText(bytes);
    if (!text.includes('\0')) return text;
  } catch {
    // Its message has a byte of the value.
  }
  throw new CliError(
    `${nameOf(file)} is not text in UTF-8 or UTF-16; save it as UTF-8 or, if it is binary, as base64`,
  );
}

async function ask(key: string): Promise<string> {
  const { default: password } = await import('@inquirer/password');
  const answer = password({ message: `Value of ${key}:` }, { output: process.stderr });
  // The question ends at the first line end, and would save only the start of a pasted key.
  let typed = '';
  const note = (chunk: Buffer) => {
    typed += chunk;
  };
  process.stdin.on('data', note);
  const value = await answer
    .catch((error: Error) => {
      throw error.name === 'ExitPromptError' ? new CliError('nothing was saved') : error;
    })
    .finally(() => process.stdin.off('data', note));
  if (/[\r\n][^\r\n]/.test(typed))
    throw new CliError('that was several lines, so nothing was saved; give --from-file');
  return value;
}
