import { deleting, saving } from '../../core/model/changes.js';
import type { Change } from '../../wire/commits.js';
import type { ReadQuery } from '../../wire/documents.js';
import { nameOf, readDocumentFile } from '../files.js';
import { blamingFiles } from '../folder/tree.js';
import type { RemoteOptions, WriteOptions } from '../options.js';
import { printCommit, printData, printValue } from '../output/report.js';
import { apiFor, parseReading, readingApiFor } from '../remote.js';
import { sendChanges } from '../sending.js';
import { tell } from '../terminal.js';

export async function get(reference: string, options: RemoteOptions & ReadQuery): Promise<void> {
  const { output } = await readingApiFor(options).output(...parseReading(reference, options));
  printValue(output, options);
}

export async function put(id: string, file: string, options: WriteOptions): Promise<void> {
  const change = saving(id, await readDocumentFile(file));
  await blamingFiles(new Map([[id, nameOf(file)]]), () => commit(change, options));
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
  await printCommit(api, (await sendChanges(api, { changes: [change] }, options)).result, options);
}
