import { printable } from '../terminal.js';

const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 };

export type Colour = keyof typeof CODES;

/** Colour for terminals only, unless NO_COLOR or FORCE_COLOR says otherwise. */
function wantsColour(): boolean {
  const { FORCE_COLOR, NO_COLOR, TERM } = process.env;
  if (FORCE_COLOR) return FORCE_COLOR !== '0' && FORCE_COLOR !== 'false';
  return !NO_COLOR && TERM !== 'dumb' && process.stdout.isTTY === true;
}

/** One line to stdout. A line break in the text is escaped too, so it cannot forge another line. */
export function printLine(text: string, colour?: Colour): void {
  const safe = printable(text).replaceAll('\n', '\\n');
  const line = colour && wantsColour() ? `\x1b[${CODES[colour]}m${safe}\x1b[0m` : safe;
  process.stdout.write(`${line}\n`);
}

/** Rows with their columns lined up. */
export function printTable(rows: readonly (readonly string[])[]): void {
  const widths: number[] = [];
  for (const row of rows) {
    for (const [column, cell] of row.entries()) {
      widths[column] = Math.max(widths[column] ?? 0, Math.min(cell.length, WIDEST_COLUMN));
    }
  }
  for (const row of rows) {
    printLine(
      row
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join('  ')
        .trimEnd(),
    );
  }
}

/** One long cell should not push every other row off the screen. */
const WIDEST_COLUMN = 60;
