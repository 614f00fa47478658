import type { Source } from './source.js';

/** Of two texts that came from one, those that could carry both sides' comments; the best first. */
export function textsToMerge(
  base: Source | undefined,
  ours: Source,
  theirs: Source | undefined,
): Source[] {
  if (!theirs) return [ours];
  const isOneFormat = base?.format === ours.format && ours.format === theirs.format;
  const joined = isOneFormat ? joinEdits(base.text, ours.text, theirs.text) : undefined;
  const hasOwnComments =
    ours.format !== (base?.format ?? 'json') ||
    String(commentsIn(ours.text)) !== String(commentsIn(base?.text ?? ''));
  return [...(joined ? [{ ...ours, text: joined }] : []), hasOwnComments ? ours : theirs];
}

/** Roughly: it does not tell what is inside quotes. */
export function commentsIn(text: string): string[] {
  return text.match(/(?<=^|\s)(?:#|\/\/|\/\*).*/gm) ?? [];
}

/** The comments that a side has added since the base, and that their merge lacks. */
export function lostComments(
  base: Source | undefined,
  sides: readonly (Source | undefined)[],
  merged: Source | undefined,
): string[] {
  const known = new Set(commentsIn(base?.text ?? '').concat(commentsIn(merged?.text ?? '')));
  return sides.flatMap((side) => commentsIn(side?.text ?? '')).filter((text) => !known.has(text));
}

/** Only where one side's edits all come before the other's. */
function joinEdits(base: string, ...sides: [string, string]): string | undefined {
  const old = base.split('\n');
  const [first, second] = sides
    .map((side) => editOf(old, side.split('\n')))
    .sort((a, b) => a.from - b.from) as [Edit, Edit];
  if (first.to > second.from) return undefined;
  return [
    old.slice(0, first.from),
    first.lines,
    old.slice(first.to, second.from),
    second.lines,
    old.slice(second.to),
  ]
    .flat()
    .join('\n');
}

interface Edit {
  readonly from: number;
  readonly to: number;
  readonly lines: readonly string[];
}

function editOf(old: readonly string[], now: readonly string[]): Edit {
  const most = Math.min(old.length, now.length);
  let from = 0;
  let kept = 0;
  while (from < most && old[from] === now[from]) from++;
  while (kept < most - from && old.at(-1 - kept) === now.at(-1 - kept)) kept++;
  return { from, to: old.length - kept, lines: now.slice(from, now.length - kept) };
}
