import { proposal } from '../../core/kinds/proposal.js';
import { verifyBackupFile } from '../../registry/backup/file.js';
import type { Warning } from '../../wire/commits.js';
import { aboutFile, writeAtomically } from '../files.js';
import type { RemoteOptions } from '../options.js';
import { withProgress } from '../output/progress.js';
import { apiFor } from '../remote.js';
import { print, printWarnings, tell } from '../terminal.js';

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
  const { restoreSnapshot } = await import('../../registry/backup/restore.js');
  const missing: Warning[] = [];
  const onMissingKey = (reason: string) =>
    missing.push({
      code: 'no_key',
      message: `all is restored, but no secret can be read or saved yet: ${reason}`,
    });
  const snapshot = await withProgress((show) => {
    const onProgress = (done: number, total: number) =>
      show(`Restored ${done} of ${total} commits`);
    return aboutFile(file, () =>
      restoreSnapshot({ file, db: options.db, onProgress, onMissingKey }),
    );
  });
  const { revision } = snapshot;
  const rollouts = [...proposal.list(snapshot)].filter(([, { state }]) => state === 'rolling');
  printWarnings(
    rollouts.map(([id, { stage, stages }]) => ({
      code: 'rolling_again',
      message:
        `${id} is rolling again, at stage ${stage} of ${stages.length}, and waits for someone to ` +
        'advance it; if it was stopped after this backup was taken, abort it again',
    })),
  );
  printWarnings(missing);
  const rolling = rollouts.length > 0 ? rollouts.map(([id]) => id) : undefined;
  if (options.json) print(JSON.stringify({ revision, rolling }));
  else tell(`Restored revision ${revision}.`);
}
