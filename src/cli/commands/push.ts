import type { RemoteOptions } from '../options.js';
import { connect } from '../remote.js';
import { printCommit } from '../report.js';
import { blamingFiles, readTree } from '../tree.js';

interface PushOptions extends RemoteOptions {
  readonly message?: string;
}

export async function push(dir: string, options: PushOptions): Promise<void> {
  const api = connect(options);
  const { changes, files } = await readTree(dir, await api.platforms());
  const request = { message: options.message, changes };
  printCommit(await blamingFiles(files, () => api.commit(request)), options);
}
