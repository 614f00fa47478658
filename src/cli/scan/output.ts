import { writeFile } from 'node:fs/promises';
import { aboutFile } from '../files.js';
import { print, printable, tell } from '../terminal.js';
import { inline } from './table.js';

/** Writes in place rather than by renaming, since the file may be a pipe or a device. */
export async function deliver(text: string, file: string | undefined): Promise<void> {
  if (file === undefined || file === '-') print(text);
  else await aboutFile(file, () => writeFile(file, `${printable(text)}\n`));
}

/** A line each, to stderr. */
export function tellAll(label: 'error' | 'note', messages: readonly string[]): void {
  for (const message of messages) tell(`${label}: ${inline(message)}`);
}
