import { JsonError } from '../../json/errors.js';
import { lostComments, textsToMerge } from '../../json/source/comments.js';
import type { Source } from '../../json/source/source.js';
import { count, listSome, quote } from '../../support/text.js';
import type { Warning } from '../../wire/commits.js';
import { asWarning } from './mistakes.js';

/**
 * One text for a merged document, with a warning if it lacks a comment that either side added.
 *
 * @param fit Edits a text so that it parses to the merged value.
 */
export async function mergeSources(
  id: string,
  [base, ours, theirs]: [Source | undefined, Source, Source | undefined],
  fit: (text: Source) => Source | undefined | Promise<Source | undefined>,
): Promise<{ source?: Source; warnings: Warning[] }> {
  for (const text of textsToMerge(base, ours, theirs)) {
    let source: Source | undefined;
    try {
      source = await fit(text);
    } catch (error) {
      // Lines from both sides need not parse together.
      if (!(error instanceof JsonError)) throw error;
    }
    if (!source) continue;
    const lost = lostComments(base, [ours, theirs], source).map((comment) => quote(comment));
    const advice = `the merge could not keep ${count(lost.length, 'new comment')}; write again ${listSome(lost, 3)}`;
    const warning = asWarning(id, { code: 'drops_comments', path: '', advice });
    return { source, warnings: lost.length > 0 ? [warning] : [] };
  }
  return { warnings: [] };
}
