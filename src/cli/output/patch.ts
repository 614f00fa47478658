import type { Hunk } from '../../json/hunks.js';
import { count } from '../../support/text.js';
import { printLine } from './lines.js';

const COLOURS = { '-': 'red', '+': 'green', '!': 'yellow' } as const;

/** In the form that a `diff` code block colours too. */
export function printHunks(hunks: readonly Hunk[], most = Number.POSITIVE_INFINITY): void {
  for (const { sign, text } of hunks.slice(0, most).flat())
    printLine(`${sign} ${text}`, COLOURS[sign]);
  if (hunks.length > most)
    printLine(`! and ${count(hunks.length - most, 'more change')}; --json has all`, 'yellow');
}
