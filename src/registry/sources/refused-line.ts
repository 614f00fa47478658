import { Refusal } from '../../core/refusal.js';
import type { Source } from '../../json/source/source.js';
import { lineOfAsync } from './parse-and-edit.js';

/**
 * Throws an error on. To the refusal of a placeholder it adds the line.
 *
 * @param sourceOf Gives the text of a document or an overlay, if that is known.
 */
export async function throwWithLine(
  error: unknown,
  sourceOf: (id: string) => Source | undefined,
): Promise<never> {
  if (!(error instanceof Refusal) || !error.written) throw error;
  const source = sourceOf(error.written.id);
  throw source ? error.atLine(await lineOfAsync(source, error.written.path)) : error;
}
