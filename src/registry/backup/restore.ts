import type { Snapshot } from '../../core/model/snapshot.js';
import type { NewCommit } from '../../store/commit.js';
import { openStore } from '../../store/open.js';
import type { OtherRows } from '../../store/store.js';
import { runAtOnce } from '../../support/task.js';
import { messageOf } from '../../support/text.js';
import { type KeyOptions, ServerKeys } from '../secrets/server-keys.js';
import { Vault } from '../secrets/vault.js';
import { readBackupFile, verifyBackupFile } from './file.js';
import { BackupError } from './format.js';
import { Replayer } from './replay.js';

export interface RestoreOptions extends KeyOptions {
  readonly file: string;
  /** An empty store, or where to create one. */
  readonly db: string;
  readonly onProgress?: (done: number, total: number) => void;
  /** Hears what is missing, if the backup has secrets that the given keys do not open. It is restored all the same. */
  readonly onMissingKey?: (message: string) => void;
}

/** Fills an empty store from a backup, wholly or not at all, and gives its revision. */
export async function restoreBackup(options: RestoreOptions): Promise<number> {
  return (await restoreSnapshot(options)).revision;
}

export async function restoreSnapshot(options: RestoreOptions): Promise<Snapshot> {
  const { file, db, onProgress, onMissingKey } = options;
  const { revision: total, forgottenAt, access } = await verifyBackupFile(file);
  const replayer = new Replayer(forgottenAt);

  // Planning each commit again rebuilds the history, and proves that the store will open.
  async function* parts(): AsyncIterable<NewCommit | OtherRows> {
    for await (const part of readBackupFile(file)) {
      if ('rows' in part) yield part.rows;
      if (!('commit' in part)) continue;
      const { commit } = part;
      let replayed: NewCommit;
      try {
        replayed = runAtOnce(replayer.next(commit));
      } catch (error) {
        throw new BackupError(
          `${file}: revision ${commit.revision} is damaged: ${messageOf(error)}`,
        );
      }
      yield replayed;
      onProgress?.(commit.revision, total);
    }
  }

  const store = await openStore(db);
  try {
    await store.fill(parts(), access);
    await new Vault(store.secrets, new ServerKeys(options))
      .unlock()
      .catch((error: unknown) => onMissingKey?.(messageOf(error)));
  } finally {
    await store.close();
  }
  return replayer.snapshot;
}
