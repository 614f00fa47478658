import { formatPointer } from '../pointer.js';
import type { Source } from './source.js';
import { endOfLine, type Syntax, startOfLine } from './syntax.js';

const COMMENT = { yaml: /^\s*#+ ?(.*)$/, json: /^\s*(?:\/\/+|\/\*+|\*+\/?) ?(.*?)(?:\*+\/)?\s*$/ };
const TRAILING = { yaml: /^\s+#+ ?(.*)/, json: /^\s*,?\s*\/\/+ ?(.*)/ };
/** A setting that has been commented out, or a heading's rule. */
const NO_PROSE = /^\s*(?:"?[a-z][\w./-]*"?:(?:\s+\S+)?|- .*|[-=#*\s]*)\s*$/;
const LONGEST_NOTE = 600;

/** By JSON Pointer, what the comment above a key says or, failing that, the one beside it. */
export function notesIn({ format, text }: Source, root: Syntax): Map<string, string> {
  const notes = new Map<string, string>();

  function above(start: number): string[] {
    const lines: string[] = [];
    let lineStart = startOfLine(text, start);
    if (text.slice(lineStart, start).trim() !== '') return lines;
    while (lineStart > 0) {
      const end = lineStart - 1;
      lineStart = startOfLine(text, end);
      const line = COMMENT[format].exec(text.slice(lineStart, end))?.[1];
      if (line === undefined) break;
      // Helm's charts start a description so, and what is above that is about something else.
      if (line.startsWith('-- ')) return [line.slice(3), ...lines];
      lines.unshift(line);
    }
    return lines;
  }

  function visit({ items }: Syntax, parent: string): void {
    for (const { key, start, value } of items) {
      if (key === undefined) continue;
      const pointer = parent + formatPointer([key]);
      const prose = above(start).filter((line) => !NO_PROSE.test(line));
      const beside = TRAILING[format].exec(text.slice(value.end, endOfLine(text, value.end)))?.[1];
      const note = (prose.join(' ') || beside)?.trim();
      if (note) notes.set(pointer, note.slice(0, LONGEST_NOTE));
      visit(value, pointer);
    }
  }
  visit(root, '');
  return notes;
}
