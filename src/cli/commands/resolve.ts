import { splitEnvironment } from '../../core/model/names.js';
import { EMPTY_SNAPSHOT, entryIn, type Snapshot } from '../../core/model/snapshot.js';
import type { Entry } from '../../core/output/entry.js';
import { plan } from '../../core/planning/plan.js';
import { stage } from '../../core/planning/stage.js';
import { locateIn, targetOf } from '../../core/read.js';
import { refuseIfAny, review } from '../../core/warnings/review.js';
import { printJson, printPretty } from '../../json/print.js';
import { runAtOnce } from '../../support/task.js';
import type { Match } from '../../wire/names.js';
import { undeclaredIn } from '../folder/environments.js';
import { blamingFiles, readTree, refuseSkipped } from '../folder/tree.js';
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
  const tree = await readTree(dir);
  if (options.strict) refuseSkipped(tree);
  const { changes, files } = tree;
  const { after, changed, overlaid, warnings } = await blamingFiles(files, () => {
    const { writes } = runAtOnce(stage(EMPTY_SNAPSHOT, [...changes, ...undeclaredIn(changes)]));
    return runAtOnce(review(runAtOnce(plan(EMPTY_SNAPSHOT, writes))));
  });
  if (options.strict) refuseIfAny(warnings);
  printWarnings(warnings);
  if (reference === undefined) {
    const further = [...overlaid.values()].flatMap(({ deltas }) => deltas.ids).sort();
    return printAll(outputsById(after, changed.concat(further), options));
  }
  const { id, entry } = locateIn(after, targetOf(reference, options));
  if (!entry.document.published) warnUnpublished(id);
  printValue(entry.output, options);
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
    const { output } = entryIn(snapshot, ...splitEnvironment(id)) as Entry;
    const member = printer(new Map([[id, output]])).slice(1, -end.length);
    yield index === 0 ? member : `,${member}`;
  }
  yield `${end}\n`;
}
