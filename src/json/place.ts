export interface Place {
  /** From 1. A line ends with LF, CRLF or CR. */
  readonly line: number;
  /** From 1, in Unicode code points. */
  readonly column: number;
  /** An index into the decoded text. */
  readonly offset: number;
}

const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;

/** Counts from the start of the text, so that readers need not track lines until they fail. */
export function placeAt(text: string, offset: number): Place {
  let line = 1;
  let column = 1;
  for (let index = 0; index < offset; index++) {
    const code = text.codePointAt(index) ?? 0;
    if (code > 0xffff) index++;
    if (code === LINE_FEED || (code === CARRIAGE_RETURN && text[index + 1] !== '\n')) {
      line++;
      column = 1;
    } else {
      column++;
    }
  }
  return { line, column, offset };
}
