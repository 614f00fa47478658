// Puts the items of a collection together again, each with the comments that it had.

import type { Syntax } from './syntax.js';

/** The new text of an item, and which one it was, if any. */
export interface Piece {
  readonly index: number | undefined;
  readonly text: string;
}

/** What stands between two items: the rest of the first one's line, and what leads up to the second. */
interface Gap {
  readonly tail: string;
  readonly lead: string;
  readonly hasComma: boolean;
}

const GAP_TOKENS = /\/\*[\s\S]*?\*\/|(?:\/\/|#).*|[,\n]/g;
const ENDS_IN_COMMENT = /(?:\/\/|#)[^\n]*$/;

/** Whether no item comes, goes or moves. */
export function keepsShape({ items }: Syntax, pieces: readonly Piece[]): boolean {
  return pieces.length === items.length && pieces.every(({ index }, place) => index === place);
}

export function layOut(
  text: string,
  syntax: Syntax,
  pieces: readonly Piece[],
  indent: string,
): string {
  const { start, end, items, style } = syntax;
  const [from, to] = style === 'flow' ? [start + 1, end - 1] : [start, end];
  const between = (index: number) =>
    text.slice(items[index - 1]?.value.end ?? from, items[index]?.start ?? to);
  const enclose = (inner: string) => text.slice(start, from) + inner + text.slice(to, end);
  if (keepsShape(syntax, pieces))
    return enclose(
      pieces.map((piece, index) => between(index) + piece.text).join('') + between(items.length),
    );

  const gaps = [...items.keys(), items.length].map((index) => splitGap(between(index)));
  const [first, last] = [gaps[0], gaps.at(-1)] as [Gap, Gap];
  const newline = `\n${indent}`;
  const usual = style === 'block' || gaps.some(({ lead }) => lead.includes('\n')) ? newline : ' ';
  const stays = new Set(pieces.map(({ index }) => index));
  /** What led up to items that go, but was not about them. It moves to the next that stays. */
  function orphansBefore(index: number): string {
    let lines = '';
    for (let gone = index - 1; gone >= 0 && !stays.has(gone); gone--)
      lines = joinLeads(headingOf((gaps[gone] as Gap).lead), lines);
    return lines;
  }

  let out = first.tail;
  let line = out;
  const add = (lead: string) =>
    (ENDS_IN_COMMENT.test(line) && !lead.startsWith('\n') ? newline : '') + lead;
  for (const [place, { index, text: body }] of pieces.entries()) {
    const own = index === undefined ? undefined : (gaps[index] as Gap).lead;
    const isBlank = own === undefined || (!own.includes('\n') && own.trim() === '');
    const blank =
      place === 0 && !first.lead.includes('\n') && first.lead.trim() === '' ? first.lead : usual;
    const lead = joinLeads(index === undefined ? '' : orphansBefore(index), isBlank ? blank : own);
    const comma = style === 'flow' && (place < pieces.length - 1 || last.hasComma) ? ',' : '';
    // A block begins at its first item, unless it has taken in a comment above that.
    const opening = () => (first.lead === '' ? lead.trimStart() : lead.replace(/^\s*\n/, '\n'));
    out += (style === 'block' && place === 0 ? opening() : add(lead)) + body + comma;
    line = index === undefined ? '' : (gaps[index + 1] as Gap).tail;
    out += line;
  }
  const orphans = orphansBefore(items.length).trimEnd();
  out += orphans && add(orphans);
  line = orphans || line;
  return enclose(style === 'block' ? out : out + add(last.lead));
}

/** A comment right above an item is that item's. One that a blank line sets apart is a heading, and one that is indented further ends the item before. */
function headingOf(lead: string): string {
  const masked = lead.replace(GAP_TOKENS, (token) =>
    token === '\n' ? token : 'x'.repeat(token.length),
  );
  const heading = /^[\s\S]*\n(?=[ \t]*\n)/.exec(masked);
  const depth = masked.length - masked.lastIndexOf('\n') - 1;
  const ending = new RegExp(`^(?:\\n[ \\t]{${depth + 1},}x+(?=\\n))*`).exec(masked);
  return lead.slice(0, (heading ?? ending)?.[0].length);
}

/** With one blank line between them where each would bring one. */
function joinLeads(first: string, second: string): string {
  return (/^\n[ \t]*\n/.test(second) ? first.replace(/\n$/, '') : first) + second;
}

function splitGap(gap: string): Gap {
  const tokens = [...gap.matchAll(GAP_TOKENS)];
  const [comma, newline] = [',', '\n'].map(
    (mark) => tokens.find(([token]) => token === mark)?.index,
  );
  const cut = (from: number, to: number) =>
    comma !== undefined && comma >= from && comma < to
      ? gap.slice(from, comma) + gap.slice(comma + 1, to)
      : gap.slice(from, to);
  const split = newline ?? (gap.includes('#') ? gap.length : (comma ?? 0));
  return { tail: cut(0, split), lead: cut(split, gap.length), hasComma: comma !== undefined };
}
