import { createWriteStream } from 'node:fs';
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

/** The same for a text that may be longer than any one string can be. */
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
