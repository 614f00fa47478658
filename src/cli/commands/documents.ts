import type { ReadQuery } from '../../client/api.js';
import { parseId, splitId } from '../../core/model/names.js';
import type { Change } from '../../core/planning/stage.js';
import { readDocumentFile } from '../files.js';
import type { RemoteOptions } from '../options.js';
import { connect } from '../remote.js';
import { printCommit, printValue } from '../report.js';
import { print, tell } from '../terminal.js';
import { blamingFiles } from '../tree.js';

interface WriteOptions extends RemoteOptions {
  readonly message?: string;
}

export async function get(reference: string, options: RemoteOptions & ReadQuery): Promise<void> {
  printValue(await connect(options).output(reference, { match: options.match }), options);
}

export async function put(id: string, file: string, options: WriteOptions): Promise<void> {
  const change: Change = { op: 'put', ...parseId(id), content: await readDocumentFile(file) };
  await blamingFiles(new Map([[id, file]]), () => commit(change, options));
}

export async function remove(id: string, options: WriteOptions): Promise<void> {
  const [platform, version] = splitId(id);
  await commit({ op: 'delete', platform, version }, options);
}

export async function list(name: string | undefined, options: RemoteOptions): Promise<void> {
  const api = connect(options);
  const platforms = name === undefined ? await api.platforms() : [await api.platform(name)];
  if (options.json) {
    print(JSON.stringify(name === undefined ? platforms : platforms[0]));
    return;
  }
  if (platforms.length === 0) tell('The registry is empty.');
  const width = platforms.reduce((widest, platform) => Math.max(widest, platform.name.length), 0);
  for (const platform of platforms) {
    print(`${platform.name.padEnd(width)}  ${platform.versions.join(' ')}`.trimEnd());
  }
}

async function commit(change: Change, options: WriteOptions): Promise<void> {
  const { message } = options;
  printCommit(await connect(options).commit({ message, changes: [change] }), options);
}
