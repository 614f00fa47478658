import type { RemoteOptions } from '../options.js';
import { connect } from '../remote.js';
import { printCommit } from '../report.js';
import { blamingFiles, readTree } from '../tree.js';

interface PushOptions extends RemoteOptions {
  readonly message?: string;
}

export async function push(dir: string, options: PushOptions): Promise<void> {
  const { changes, files } = await readTree(dir);
  const request = { message: options.message, changes };
  printCommit(await blamingFiles(files, () => connect(options).commit(request)), options);
}
