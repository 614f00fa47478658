// Programs that read a file of variables agree on `NAME=value`, and on nothing else.

import type { VariableDialect } from '../../wire/names.js';

/** What to write around a value. */
type Marks = readonly [open: string, close: string];

interface Dialect {
  /** The names that it reads. */
  readonly names: RegExp;
  /** Or else what it cannot read about this variable, as the end of "/path has …". */
  marksFor(text: string, name: string): Marks | string;
  /** For a part of a value, between those marks. */
  escape?(piece: string): string;
}

const SHELL_NAME = /^[A-Za-z_]\w*$/;
const BARE: Marks = ['', ''];
/** Go's line scanner holds 64 KiB, with the line's end. */
const LONGEST_LINE = 64 * 1024 - 1;

/** Whether every dialect reads it without quotes. */
function isPlain(text: string): boolean {
  return /^[\w@%+=:,./-]*$/.test(text);
}

/** Docker and kubectl take the rest of the line as it is, quotes included. */
function restOfLine(text: string, name: string): Marks | string {
  if (/[\r\n]/.test(text)) return 'a line break';
  const line = `${name}=${text}`.slice(0, LONGEST_LINE + 1);
  return new TextEncoder().encode(line).length > LONGEST_LINE ? 'a line of 64 KiB or more' : BARE;
}

export const DIALECTS: Readonly<Record<VariableDialect, Dialect>> = {
  sh: {
    names: SHELL_NAME,
    marksFor(text) {
      if (isPlain(text)) return BARE;
      // dotenv would read on from \' to the next quote mark. This gives it one where it cannot end.
      return ["'", text.endsWith('\\') ? "' # the 'backslash' is literal" : "'"];
    },
    escape: (piece) => piece.replaceAll("'", "'\\''"),
  },
  docker: { names: /^(?!#)[!-~]+$/, marksFor: restOfLine },
  kubectl: { names: /^(?!\d|\.$|\.\.)[\w.-]{1,253}$/, marksFor: restOfLine },
  systemd: {
    names: SHELL_NAME,
    marksFor(text) {
      if (/[\p{Noncharacter_Code_Point}\ufeff]/u.test(text))
        return 'a byte-order mark or a Unicode noncharacter';
      return isPlain(text) ? BARE : ['"', '"'];
    },
    escape: (piece) => piece.replace(/["\\`$]/g, '\\$&'),
  },
  node: {
    // `process.env` does not show a name that is a number.
    names: /^(?!\d+$)[\w.-]+$/,
    // Node has no escapes, so a value takes a kind of quote that it does not hold.
    marksFor(text) {
      if (text.includes('\r')) return 'a carriage return';
      if (text !== '' && isPlain(text)) return BARE;
      // Between double quotes, it would turn \n into a line break.
      const marks = text.includes('\\n') ? ["'", '`'] : ["'", '`', '"'];
      const mark = marks.find((each) => !text.includes(each));
      if (mark) return [mark, mark];
      return /^['"`\s]|[#\n]|\s$/.test(text) ? 'a mix of quote marks' : BARE;
    },
  },
};
