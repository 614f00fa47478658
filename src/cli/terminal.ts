import { once } from 'node:events';
import { unicodeEscape } from '../support/text.js';
import type { CommitResult, Warning } from '../wire/commits.js';

// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it is there to find
const CONTROLS = /[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g;

/** A failure whose message is all that the user needs. */
export class CliError extends Error {
  override readonly name = 'CliError';
}

/** Errors by name, so that reporting one does not load the modules that throw them. */
const EXPECTED = new Set([
  'AdvisoryError',
  'ApiError',
  'BackupError',
  'CliError',
  'JsonError',
  'StemmaError',
  'StoreError',
]);

/** Escapes whatever a terminal would obey. JSON text keeps its meaning, as the escapes are JSON's. */
export function printable(text: string): string {
  return text.replace(CONTROLS, unicodeEscape);
}

/** Data, to stdout. */
export function print(text: string): void {
  process.stdout.write(`${printable(text)}\n`);
}

/** The text of a file, to stdout. A terminal must not obey what it holds; a file must get it as it is. */
export function printExactly(text: string): void {
  process.stdout.write(process.stdout.isTTY ? printable(text).replace(/[^\n]$/, '$&\n') : text);
}

/** Data of any length, to stdout, no faster than it is read. */
export async function printAll(pieces: Iterable<string>): Promise<void> {
  for (const piece of pieces) {
    if (process.stdout.write(printable(piece))) continue;
    // This fails if nobody reads any more.
    if (!(await once(process.stdout, 'drain').catch(() => false))) return;
  }
}

/** A message, to stderr. */
export function tell(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}

export function printWarnings(warnings: readonly Warning[] = []): void {
  for (const { code, message } of warnings) tell(`warning: ${message} [${code}]`);
}

export function printRemarks({
  warnings,
  notices = [],
}: Pick<CommitResult, 'warnings' | 'notices'>): void {
  for (const { code, message } of notices) tell(`notice: ${message} [${code}]`);
  printWarnings(warnings);
}

/** The server speaks of headers, which a user of the command line never sees. */
function explained(error: unknown, message: string): string {
  const { code } = error as { code?: string };
  if (code === 'warnings')
    return message.startsWith('"failOn"')
      ? '--fail-on does not allow that'
      : '--strict allows no warnings';
  // Its advice names variables, which are the server's and not this command's.
  if (code === 'no_key') return `on the server: ${message}`;
  if (code !== 'unauthorized') return message;
  const variable = ['STEMMA_TOKEN', 'STEMMA_TOKEN_FILE'].find((name) => process.env[name]?.trim());
  return variable
    ? `${message}; check ${variable}`
    : 'this server needs a token; put one in the variable STEMMA_TOKEN';
}

/** One plain line, unless the fault is ours: then the stack helps to find it. */
export function reportFailure(error: unknown): void {
  const { name, message, stack } = error instanceof Error ? error : new Error(String(error));
  const { code, details } = Object(error) as { code?: string; details?: { warnings?: Warning[] } };
  if (code === 'warnings') printWarnings(details?.warnings);
  tell(`error: ${EXPECTED.has(name) ? explained(error, message) : stack}`);
  process.exitCode = 1;
}

/** Asks on stderr, and reads one line of stdin. With none to read, the answer is no. */
export async function confirm(question: string): Promise<boolean> {
  const { createInterface } = await import('node:readline');
  process.stderr.write(`${printable(question)} [y/N] `);
  const lines = createInterface({ input: process.stdin });
  const { value: answer = '' } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  if (!process.stdin.isTTY) tell('');
  return /^y(?:es)?$/i.test(answer.trim());
}
