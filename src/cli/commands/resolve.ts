import type { GivenContext } from '../../core/conditions/context.js';
import type { Printing } from '../../core/formats/print.js';
import { splitEnvironment } from '../../core/model/names.js';
import { entryIn, type Snapshot } from '../../core/model/snapshot.js';
import type { Entry } from '../../core/output/entry.js';
import { locateIn, targetOf } from '../../core/read.js';
import { expressionsOff } from '../../core/warnings/expressions.js';
import { findWarnings } from '../../core/warnings/find-warnings.js';
import { refuseIfAny } from '../../core/warnings/refuse.js';
import { printJson, printPretty } from '../../json/print.js';
import type { JsonObject } from '../../json/value.js';
import { entryFor } from '../../registry/views/for-reader.js';
import { runAtOnce } from '../../support/task.js';
import type { Match } from '../../wire/names.js';
import { warnOfContext } from '../context.js';
import { planFolder } from '../folder/offline.js';
import { formatOutput, printFormatted } from '../output/formats.js';
import { warnUnpublished } from '../remote.js';
import { CliError, printAll, printRemarks } from '../terminal.js';

interface ResolveOptions extends Printing {
  readonly match?: Match;
  readonly reader?: string;
  readonly bucket?: number;
  readonly context?: GivenContext;
  readonly json?: boolean;
  readonly strict?: boolean;
}

export async function resolve(
  dir: string,
  reference: string | undefined,
  options: ResolveOptions,
): Promise<void> {
  if (reference === undefined && (options.format === 'env' || options.format === 'properties'))
    throw new CliError(`--format ${options.format} holds one output; name it, as in ios/latest`);
  const planned = runAtOnce(findWarnings((await planFolder(dir, options)).planned));
  const { after, changed, overlaid, warnings } = planned;
  if (options.strict) refuseIfAny(warnings);
  printRemarks({
    warnings,
    notices: [...(planned.notices ?? []), ...runAtOnce(expressionsOff(planned))],
  });
  warnOfContext(options.context, after.settings);
  if (reference === undefined) {
    const further = [...overlaid.values()].flatMap(({ deltas }) => deltas.ids).sort();
    return printAll(outputsById(after, changed.concat(further), options));
  }
  const target = targetOf(reference, options);
  const located = locateIn(after, target);
  if (!located.entry.document.published) warnUnpublished(located.id);
  printFormatted(entryFor(located, target).output, options);
}

/** One object, in pieces: all outputs together can be longer than any string. */
function* outputsById(
  snapshot: Snapshot,
  ids: readonly string[],
  { json, format, reader, bucket, context }: ResolveOptions,
): Iterable<string> {
  function memberOf(id: string): JsonObject {
    const entry = entryIn(snapshot, ...splitEnvironment(id)) as Entry;
    const target = targetOf(id, { reader, bucket, context });
    return new Map([[id, entryFor({ snapshot, entry }, target).output]]);
  }
  if (format === 'yaml' && ids.length > 0) {
    for (const id of ids) yield formatOutput(memberOf(id), { format });
    return;
  }
  const [printer, end] = json ? [printJson, '}'] : [printPretty, '\n}'];
  yield '{';
  for (const [index, id] of ids.entries()) {
    const member = printer(memberOf(id)).slice(1, -end.length);
    yield index === 0 ? member : `,${member}`;
  }
  yield `${end}\n`;
}
