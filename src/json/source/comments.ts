import { mergeLines } from './merge-lines.js';
import type { Source } from './source.js';

/** Of two texts that came from one, those that could carry both sides' comments; the best first. */
export function textsToMerge(
  base: Source | undefined,
  ours: Source,
  theirs: Source | undefined,
): Source[] {
  if (!theirs) return [ours];
  const isOneFormat = base?.format === ours.format && ours.format === theirs.format;
  const joined = isOneFormat ? mergeLines(base.text, ours.text, theirs.text) : undefined;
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
