import type { Api, Reading } from '../../client/api.js';
import { describeMasks, labelsOf, masksIn } from '../../client/masks.js';
import type { Printing } from '../../core/formats/print.js';
import { checkSavable, deleting, isOverlayId, saving } from '../../core/model/changes.js';
import { printJson } from '../../json/print.js';
import { parseDocument } from '../../json/read.js';
import { listSome } from '../../support/text.js';
import type { Change } from '../../wire/commits.js';
import { checkContext } from '../context.js';
import { nameOf, openDocumentFile } from '../files.js';
import { blamingFiles } from '../folder/tree.js';
import type { RemoteOptions, WriteOptions } from '../options.js';
import { printFormatted } from '../output/formats.js';
import { printCommit, printData } from '../output/report.js';
import { apiFor, parseReading, readingApiFor } from '../remote.js';
import { sendChanges, withSources } from '../sending.js';
import { CliError, printExactly, tell } from '../terminal.js';

interface GetOptions extends RemoteOptions, Reading, Printing {
  readonly content?: boolean;
  readonly source?: boolean;
  readonly reveal?: boolean;
}

export async function get(text: string, options: GetOptions): Promise<void> {
  const api = readingApiFor(options);
  const reading = parseReading(text, options);
  if (!options.content && !options.source) return printOutput(api, ...reading, options);
  if ((options.reader ?? options.bucket ?? options.proposal) !== undefined) {
    if (isOverlayId(text))
      throw new CliError('a proposed overlay is shown by `stemma proposal show --json`');
    return printFormatted((await api.document(...reading)).content, options);
  }
  const source = await api.source(...reading);
  if (options.content) printFormatted(await parseDocument(source), options);
  else printExactly(source.text);
}

async function printOutput(
  api: Api,
  reference: string,
  query: Reading,
  options: GetOptions,
): Promise<void> {
  const { reveal } = options;
  const isCurrent = (query.at ?? query.proposal) === undefined;
  if (reveal && !isCurrent)
    throw new CliError('secrets are not revealed in a read of the past; leave out --reveal');
  const { id, output, masked } = await api.output(reference, { ...query, reveal });
  await checkContext(api, query);
  printFormatted(output, options);
  const isTold = reveal || (isCurrent && process.stderr.isTTY);
  const masks = isTold ? masksIn({ text: printJson(output), masked }) : [];
  if (masks.length === 0) return;
  if (reveal) tell(`warning: ${describeMasks(id, masks)}`);
  else tell(`note: secrets are masked: ${listSome(labelsOf(masks), 3)}; --reveal asks for them`);
}

export async function put(
  id: string,
  file: string,
  options: WriteOptions & { comments?: boolean },
): Promise<void> {
  checkSavable(id);
  const { content, source } = await openDocumentFile(file);
  const [change] = (await withSources(
    apiFor(options),
    [saving(id, content)],
    new Map([[id, source]]),
    options,
  )) as [Change];
  const tree = { files: new Map([[id, nameOf(file)]]), sources: new Map([[id, source]]) };
  await blamingFiles(tree, () => commit(change, options));
}

export async function remove(id: string, options: WriteOptions): Promise<void> {
  await commit(deleting(id), options);
}

export async function list(name: string | undefined, options: RemoteOptions): Promise<void> {
  const api = apiFor(options);
  const platforms = name === undefined ? await api.platforms() : [await api.platform(name)];
  if (platforms.length === 0) tell('The registry is empty.');
  printData(name === undefined ? platforms : platforms[0], options, () =>
    platforms.map((platform) => [platform.name, platform.versions.join(' ')]),
  );
}

async function commit(change: Change, options: WriteOptions): Promise<void> {
  const api = apiFor(options);
  printCommit((await sendChanges(api, { changes: [change] }, options)).result, options);
}
