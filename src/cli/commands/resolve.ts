import { EMPTY_SNAPSHOT, entryOf, type Snapshot } from '../../core/model/snapshot.js';
import { plan } from '../../core/planning/plan.js';
import { stage } from '../../core/planning/stage.js';
import { selectEntry } from '../../core/read.js';
import { refuseIfAny, review } from '../../core/warnings/review.js';
import { printJson, printPretty } from '../../json/print.js';
import { runAtOnce } from '../../support/task.js';
import type { Match } from '../../wire/names.js';
import { blamingFiles, readTree } from '../folder/tree.js';
import { printValue } from '../output/report.js';
import { warnUnpublished } from '../remote.js';
import { printAll, printWarnings } from '../terminal.js';

interface ResolveOptions {
  readonly match?: Match;
  readonly json?: boolean;
  readonly strict?: boolean;
}

export async function resolve(
  dir: string,
  reference: string | undefined,
  options: ResolveOptions,
): Promise<void> {
  const { changes, files } = await readTree(dir);
  const { after, changed, warnings } = await blamingFiles(files, () => {
    const { writes } = runAtOnce(stage(EMPTY_SNAPSHOT, changes));
    return runAtOnce(review(runAtOnce(plan(EMPTY_SNAPSHOT, writes))));
  });
  if (options.strict) refuseIfAny(warnings);
  printWarnings(warnings);
  if (reference === undefined) return printAll(outputsById(after, changed, options));
  const { id, document, output } = selectEntry(after, reference, options.match);
  if (!document.published) warnUnpublished(id);
  printValue(output, options);
}

/** One JSON object, in pieces: all outputs together can be longer than any string. */
function* outputsById(
  snapshot: Snapshot,
  ids: readonly string[],
  { json }: ResolveOptions,
): Iterable<string> {
  const [printer, end] = json ? [printJson, '}'] : [printPretty, '\n}'];
  yield '{';
  for (const [index, id] of ids.entries()) {
    const member = printer(new Map([[id, entryOf(snapshot, id).output]])).slice(1, -end.length);
    yield index === 0 ? member : `,${member}`;
  }
  yield `${end}\n`;
}
