import { createWriteStream, existsSync, lstatSync, rmSync, statSync, truncateSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { aboutFile } from '../files.js';
import { print, printable, tell } from '../terminal.js';
import { inline } from './table.js';

/** Writes in place rather than by renaming, since the file may be a pipe or a device. */
export async function deliver(text: string, file: string | undefined): Promise<void> {
  if (file === undefined || file === '-') print(text);
  else await aboutFile(file, () => writeFile(file, `${printable(text)}\n`));
}

/** Takes away an earlier report, which would pass for that of a scan that has failed. */
export async function withdraw(file: string | undefined): Promise<void> {
  if (file === undefined || file === '-' || !existsSync(file) || !statSync(file).isFile()) return;
  // A link such as /dev/stdout is not ours to remove, so what it leads to is emptied.
  await aboutFile(file, () => (lstatSync(file).isFile() ? rmSync(file) : truncateSync(file)));
}

/** As `deliver`, for a text that may be longer than any one string can be. */
export async function deliverPieces(
  pieces: Iterable<string>,
  file: string | undefined,
): Promise<void> {
  function* printed(): Iterable<string> {
    for (const piece of pieces) yield printable(piece);
  }
  if (file === undefined || file === '-') for (const text of printed()) process.stdout.write(text);
  else await aboutFile(file, () => pipeline(printed(), createWriteStream(file)));
}

/** A line each, to stderr. */
export function tellAll(label: 'error' | 'note', messages: readonly string[]): void {
  for (const message of messages) tell(`${label}: ${inline(message)}`);
}
