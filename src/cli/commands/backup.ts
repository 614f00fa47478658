import { verifyBackupFile } from '../../registry/backup/file.js';
import { aboutFile, writeAtomically } from '../files.js';
import type { RemoteOptions } from '../options.js';
import { withProgress } from '../output/progress.js';
import { apiFor } from '../remote.js';
import { print, tell } from '../terminal.js';

export async function backup(file: string, options: RemoteOptions): Promise<void> {
  const chunks = await apiFor(options).backup();
  let revision = 0;
  await withProgress((show) => {
    async function* counted(): AsyncIterable<string> {
      let length = 0;
      for await (const chunk of chunks) {
        length += chunk.length;
        show(`Received ${(length / 2 ** 20).toFixed(1)} MiB`);
        yield chunk;
      }
    }
    return writeAtomically(file, counted(), {
      mode: 0o600,
      durable: true,
      check: async (draft) => {
        ({ revision } = await verifyBackupFile(draft));
      },
    });
  });
  if (options.json) print(JSON.stringify({ revision }));
  else tell(`Backed up revision ${revision} to ${file}.`);
}

export async function restore(
  file: string,
  options: { db: string; json?: boolean },
): Promise<void> {
  const { restoreBackup } = await import('../../registry/backup/restore.js');
  const revision = await withProgress((show) => {
    const onProgress = (done: number, total: number) =>
      show(`Restored ${done} of ${total} commits`);
    return aboutFile(file, () => restoreBackup({ file, db: options.db, onProgress }));
  });
  if (options.json) print(JSON.stringify({ revision }));
  else tell(`Restored revision ${revision}.`);
}
