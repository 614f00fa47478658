import { sourceOfValue } from '../../core/kinds/source.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import type { Write } from '../../core/model/writes.js';
import { Refusal } from '../../core/refusal.js';
import { lineOfAsync } from './parse-and-edit.js';

/** A refusal of a placeholder, with its line if the document that has it has a source. Any other error as it is. */
export async function withLine(
  error: unknown,
  before: Snapshot,
  writes: readonly Write[],
): Promise<unknown> {
  if (!(error instanceof Refusal) || !error.written) return error;
  const { id, path } = error.written;
  const write = writes.find(({ kind, key }) => kind === 'source' && key === id);
  const source = sourceOfValue(write ? write.value : before.sources.get(id));
  return source ? error.atLine(await lineOfAsync(source, path)) : error;
}
